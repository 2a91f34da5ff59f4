import { isNative } from './class-source';
import type { AnyClass } from './plan';

type ViewClass = AnyClass & (new (buffer: ArrayBuffer) => object);
type ErrorClass = AnyClass & (new (errors?: never[]) => Error);

/** Those of the named global classes that this runtime has. */
function globalClasses<C>(names: readonly string[]): ReadonlyMap<string, C> {
  const globals = globalThis as unknown as Record<string, C | undefined>;
  return new Map(names.flatMap((name) => (globals[name] === undefined ? [] : [[name, globals[name]] as const])));
}

/** The classes that are stored as their bytes. */
export const BYTE_CLASSES = globalClasses<ViewClass>([
  'ArrayBuffer',
  'DataView',
  'Buffer',
  'Int8Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float16Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
]);

export const ERROR_CLASSES = globalClasses<ErrorClass>([
  'Error',
  'AggregateError',
  'EvalError',
  'RangeError',
  'ReferenceError',
  'SyntaxError',
  'TypeError',
  'URIError',
]);

const CLASSES = new Map<string, AnyClass>([
  ...globalClasses<AnyClass>(['Object', 'Array', 'Map', 'Set', 'Date', 'RegExp']),
  ...BYTE_CLASSES,
  ...ERROR_CLASSES,
]);

const names = new WeakMap<object, string | undefined>(
  Array.from(CLASSES, ([name, { prototype }]) => [prototype!, name]),
);

/** The name of the built-in class that this prototype stands for, if a cell can hold that class. */
export function builtInName(prototype: object): string | undefined {
  if (!names.has(prototype)) {
    // Another realm has its own built-in classes, as Node has under Jest. And Node gives its coded errors a prototype
    // of their own, which names the built-in class as its constructor.
    const target = Object.hasOwn(prototype, 'constructor') ? prototype.constructor : undefined;
    const isBuiltIn = CLASSES.has(target?.name as string) && isNative(target);
    names.set(prototype, isBuiltIn ? target!.name : undefined);
  }
  return names.get(prototype);
}

/** The nearest such class that a prototype inherits from. */
export function baseName(prototype: object | null): string {
  return prototype === null ? 'Object' : (builtInName(prototype) ?? baseName(Object.getPrototypeOf(prototype)));
}
