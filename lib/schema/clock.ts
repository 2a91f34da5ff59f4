import { Fault } from '../errors/fault';
import { describe } from '../errors/path';
import { floorDivide, formatDate } from './calendar';

const NANOS_PER_SECOND = 1_000_000_000n;
export const NANOS_PER_DAY = 86_400n * NANOS_PER_SECOND;

const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/;

/** Nanoseconds since midnight as `09:30:00.25`. Outside the day, the hours go on or take a sign. */
export function formatTime(nanos: bigint): string {
  if (nanos < 0n) return `-${formatTime(-nanos)}`;
  const seconds = nanos / NANOS_PER_SECOND;
  const clock = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n].map((part) => String(part).padStart(2, '0'));
  const fraction = String(nanos % NANOS_PER_SECOND).padStart(9, '0');
  return `${clock.join(':')}.${fraction}`.replace(/\.?0*$/, '');
}

/** The nanoseconds since midnight of `09:30` or `09:30:00.25`. They are whole microseconds, as in Spark. */
export function parseTime(text: string): bigint {
  const parts = TIME.exec(text);
  if (parts === null) {
    throw new Fault('INVALID_VALUE', `${describe(text)} is not a time of day. Write it as 09:30:00, up to 23:59:59.`);
  }
  const [, hours, minutes, seconds = '0', fraction = ''] = parts;
  if (Number(fraction.slice(6)) !== 0) {
    throw new Fault('INVALID_VALUE', `${describe(text)} has digits below the microsecond. Round it first.`);
  }
  const whole = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return BigInt(whole * 1e9 + Number(fraction.padEnd(9, '0')));
}

/** Nanoseconds since 1970 as `2024-02-29T13:00:00.123456789`. */
export function formatNanos(nanos: bigint): string {
  const days = floorDivide(nanos, NANOS_PER_DAY);
  return `${formatDate(Number(days))}T${formatTime(nanos - days * NANOS_PER_DAY)}`;
}
