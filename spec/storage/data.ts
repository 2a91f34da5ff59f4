import { randomBytes } from 'node:crypto';
import { t } from 'rowcast';
import { toParquet } from 'rowcast/files';

export const Item = t.struct({ id: t.int, day: t.string });

export const items = (count: number, first = 0) =>
  Array.from({ length: count }, (_, index) => ({ id: first + index, day: `d${index % 3}` }));

export const byId = <T extends { id: number }>(values: T[]) => values.toSorted((a, b) => a.id - b.id);

export const Photo = t.struct({ id: t.int, bytes: t.binary });

/** Each takes 100 kB, however it is compressed. */
export const photos = (count: number) =>
  Array.from({ length: count }, (_, id) => ({ id, bytes: new Uint8Array(randomBytes(100_000)) }));

const NAMES = Array.from({ length: 20 }, (_, column) => `c${column}`);
export const Wide = t.struct(Object.fromEntries(NAMES.map((name) => [name, t.double])));
export const WIDE_ROWS = 50_000;

/** 8 MB in 20 columns. */
export function wideFile(options = {}, seed = 0): Promise<Uint8Array> {
  const rows = Array.from({ length: WIDE_ROWS }, (_, row) =>
    Object.fromEntries(NAMES.map((name, column) => [name, Math.sin(seed + row * 20 + column)])),
  );
  return toParquet(Wide, rows, { compression: 'none', ...options });
}
