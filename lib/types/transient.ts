// Node has no Symbol.metadata yet, and without it standard decorators get no context.metadata.
const METADATA: symbol = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

/** What decorators filed for this very class: under the class if they are legacy, else under its metadata object. */
export function filedFor<T>(files: WeakMap<object, T>, target: object): T | undefined {
  const metadata: object | undefined = Object.getOwnPropertyDescriptor(target, METADATA)?.value;
  return files.get(target) ?? (metadata && files.get(metadata));
}

/** For each decorated property of a class, whether it is transient. */
const marks = new WeakMap<object, Map<string, boolean>>();

/** A property that is marked both ways stays transient, so that the planner can report it. */
export function markProperty(holder: object, key: string, transient: boolean): void {
  const own = marks.get(holder) ?? new Map<string, boolean>();
  marks.set(holder, own.set(key, transient || own.get(key) === true));
}

/** Whether the nearest class that decorates this property, from `prototype` up, gave it `@Transient()`. */
export function isTransient(prototype: unknown, key: PropertyKey): boolean {
  for (let owner = prototype; owner; owner = Object.getPrototypeOf(owner)) {
    const target: unknown = Object.getOwnPropertyDescriptor(owner, 'constructor')?.value;
    const mark = typeof target === 'function' ? filedFor(marks, target)?.get(key as string) : undefined;
    if (mark !== undefined) return mark;
  }
  return false;
}

/** Those of the object's keys that are not transient. */
export function withoutTransient<K extends PropertyKey>(value: object, keys: readonly K[]): K[] {
  const prototype: unknown = Object.getPrototypeOf(value);
  return keys.filter((key) => !isTransient(prototype, key));
}
