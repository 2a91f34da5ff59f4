import { Fault } from '../errors/fault';
import { describe } from '../errors/path';
import { hidesState } from './hidden-state';
import { withoutTransient } from './transient';

/**
 * Gives a check for the values of one injection. It refuses an instance of a subclass that would come back as its base
 * class without something that it holds. An injection that builds the subclass again is free to take it.
 */
export function subclassCheck(invert: (stored: never) => unknown): (value: unknown, stored: unknown) => void {
  const kept = new WeakSet<object>();
  return (value, stored) => {
    if (typeof value !== 'object' || value === null) return;
    const prototype: object | null = Object.getPrototypeOf(value);
    if (prototype === null || kept.has(prototype)) return;
    const base = isSubclass(prototype) ? copyOf(invert, stored) : undefined;
    const basePrototype: object | undefined = base && Object.getPrototypeOf(base);
    if (!base || !basePrototype || !isSubclass(prototype, basePrototype)) return void kept.add(prototype);
    const keys = ArrayBuffer.isView(value) ? [] : Object.keys(value);
    const lost = keys.filter((key) => !(key in base) && Reflect.get(value, key) !== undefined);
    const [extra] = withoutTransient(value, lost);
    if (extra === undefined && !hidesState(prototype, basePrototype)) return;
    const [name, baseName] = [prototype.constructor.name, basePrototype.constructor.name];
    throw new Fault(
      'TYPE_MISMATCH',
      `This ${name} would come back as a ${baseName}, and lose ${extra === undefined ? 'its private state' : describe(extra)}. ` +
        `Give ${name} an injection or a @UDT of its own, or make this one store and build the subclass.`,
    );
  };
}

/** Whether `base`, by default the parent, is a class other than `Object` that the prototype inherits from. */
function isSubclass(prototype: object, base: object | null = Object.getPrototypeOf(prototype)): boolean {
  return base !== null && Object.getPrototypeOf(base) !== null && Object.prototype.isPrototypeOf.call(base, prototype);
}

function copyOf(invert: (stored: never) => unknown, stored: unknown): object | undefined {
  try {
    const copy = invert(stored as never);
    return typeof copy === 'object' && copy !== null ? copy : undefined;
  } catch {
    // An injection may be meant for writing only.
    return undefined;
  }
}
