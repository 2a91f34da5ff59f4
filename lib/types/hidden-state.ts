import { builtInName } from './built-ins';
import { isNative, makesPrivateState, storesStateOutside } from './class-source';

/** The classes of a prototype chain, nearest first, down to `base` or to a built-in class that Kryo knows. */
function classesOf(prototype: object | null, base?: object): unknown[] {
  if (prototype === null || prototype === base || builtInName(prototype) !== undefined) return [];
  const target: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return [target, ...classesOf(Object.getPrototypeOf(prototype), base)];
}

/** Whether an object that the constructor never ran on would lack `#private` members, or the slots of a native class. */
export function needsConstructor(prototype: object): boolean {
  return classesOf(prototype).some((target) => isNative(target) || makesPrivateState(target));
}

const verdicts = new WeakMap<object, boolean>();

/** Whether instances may hold state that no property shows. With `base`, only in what they add to that prototype. */
export function hidesState(prototype: object | null, base?: object): boolean {
  return classesOf(prototype, base).some((target) => {
    if (typeof target !== 'function') return false;
    if (!verdicts.has(target))
      verdicts.set(target, isNative(target) || makesPrivateState(target) || storesStateOutside(target));
    return verdicts.get(target);
  });
}
