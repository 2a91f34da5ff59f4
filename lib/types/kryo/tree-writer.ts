import { ExtData } from '@msgpack/msgpack';
import { Fault, within } from '../../errors/fault';
import { describe, type PathStep } from '../../errors/path';
import { baseName, builtInName, BYTE_CLASSES, ERROR_CLASSES } from '../built-ins';
import type { Fields } from '../plan';
import { isTransient, withoutTransient } from '../transient';
import type { KryoClass, KryoClasses } from '../type';
import { MAX_NESTING, Tag, tooDeep } from './format';

const MARKS = Object.values(Tag).map((tag) => new ExtData(tag, new Uint8Array(0)));

// UTF-8 has no form for a lone surrogate, and decoders drop a leading byte order mark.
const UNSAFE_IN_UTF8 = /^\ufeff|\p{Surrogate}/u;

/** Turns the value of one cell into a tree that holds only what MessagePack keeps exactly. */
export class TreeWriter {
  /** Every object met so far, numbered in order. */
  private readonly numbers = new Map<object, number>();
  private readonly beingInjected = new Set<object>();
  /** By number, whether an object is still being written. */
  private readonly isOpen: boolean[] = [];
  private hasCycle = false;
  private injectsReference = false;
  private depth = 0;

  constructor(private readonly classes: KryoClasses) {}

  /** Whether reading may hand an injection an object that is not complete yet. */
  get injectsCycle(): boolean {
    return this.hasCycle && this.injectsReference;
  }

  write(value: unknown): unknown {
    switch (typeof value) {
      case 'boolean':
        return value;
      case 'number':
        return Object.is(value, -0) ? [MARKS[Tag.negativeZero]] : value;
      case 'string':
        return UNSAFE_IN_UTF8.test(value) ? [MARKS[Tag.utf16], codeUnits(value)] : value;
      case 'bigint':
        return [MARKS[Tag.bigint], String(value)];
      case 'undefined':
        return [MARKS[Tag.undefined]];
      case 'object':
        return value === null ? null : this.writeOnce(value);
      default:
        throw unstorable(describe(value), 'Remove it, or store data that stands for it.');
    }
  }

  private writeAt(step: PathStep, value: unknown): unknown {
    try {
      return this.write(value);
    } catch (thrown) {
      throw within(step, thrown);
    }
  }

  private writeOnce(value: object): unknown {
    const number = this.numbers.get(value);
    if (number !== undefined) {
      this.hasCycle ||= this.isOpen[number];
      this.injectsReference ||= this.beingInjected.size > 0;
      if (!this.beingInjected.has(value)) return [MARKS[Tag.reference], number];
      throw unstorable(`a cycle through the injection of ${describe(value)}`, 'Leave the cycle out of what it stores.');
    }
    if (++this.depth > MAX_NESTING) throw tooDeep();
    this.numbers.set(value, this.numbers.size);
    const own = this.isOpen.push(true) - 1;
    const tree = this.writeObject(value);
    this.isOpen[own] = false;
    this.depth--;
    return tree;
  }

  private writeObject(value: object): unknown {
    const prototype: object | null = Object.getPrototypeOf(value);
    const builtIn = prototype === null ? 'Object' : builtInName(prototype);
    const known = builtIn === undefined ? this.classOf(value) : undefined;
    if (known?.injection !== undefined) {
      this.beingInjected.add(value);
      const stored = this.write(known.injection.apply(value));
      this.beingInjected.delete(value);
      return [MARKS[Tag.injected], known.name, stored];
    }

    const base = builtIn ?? baseName(prototype);
    // Listing the keys of a typed array would cost a string for each element.
    if (builtIn !== undefined && BYTE_CLASSES.has(builtIn)) return this.writeCore(value, base);
    const keys = known === undefined ? propertyKeys(value) : withoutTransient(value, propertyKeys(value));
    const former = known?.formerKeys && keys.find((key) => known.formerKeys!.has(key));
    if (former !== undefined)
      throw unstorable(
        `${describe(former)}, which is an alias of another field`,
        'Remove it, or mark it @Transient().',
      );
    const hiddenKeys = known !== undefined || ERROR_CLASSES.has(base) ? hiddenPropertyKeys(value, base) : [];
    const core = prototype === null ? [MARKS[Tag.bareObject]] : this.writeCore(value, base);
    const isBuiltIn = known === undefined && hiddenKeys.length === 0;
    if (isBuiltIn && core !== null && keys.length === 0) return core;
    const properties = this.writeProperties(value, keys);
    if (isBuiltIn && core === null && !Array.isArray(properties)) return properties;
    const tree = [MARKS[Tag.object], known?.name ?? null, core, properties];
    return hiddenKeys.length === 0 ? tree : [...tree, this.writeProperties(value, hiddenKeys)];
  }

  private classOf(value: object): KryoClass {
    const prototype: object = Object.getPrototypeOf(value);
    const known = this.classes.byPrototype(prototype);
    if (known === undefined) {
      throw new Fault(
        'ENCODER_NOT_FOUND',
        `A Kryo cell holds only registered classes, but found ${describe(value)}. ` +
          'Put @Kryo() on its class, call registry.registerKryo(Class), or register an injection for it.',
      );
    }
    if (known.injection === undefined && (known.hidesState || hasUnlistedState(value))) {
      throw unstorable(
        `the private or native state of ${describe(value)}`,
        `Give its class an injection: registry.register(${known.target.name}, Injection.of(type, apply, invert)).`,
      );
    }
    return known;
  }

  /** What the built-in class `base` holds, apart from properties. Null for an ordinary object. */
  private writeCore(value: object, base: string): unknown {
    if (base === 'Object') return null;
    if (ERROR_CLASSES.has(base)) return [MARKS[Tag.error], base];
    if (Array.isArray(value)) {
      if (hasHoles(value)) return [MARKS[Tag.sparseArray], value.length];
      return Array.from({ length: value.length }, (_, index) => this.writeAt(index, value[index]));
    }
    // A subclass may override the iterators, and its overrides would then run twice over the contents.
    if (base === 'Map') {
      const tree: unknown[] = [MARKS[Tag.map]];
      for (const [key, item] of Map.prototype.entries.call(value)) {
        tree.push(this.writeAt({ key }, key), this.writeAt({ key }, item));
      }
      return tree;
    }
    if (base === 'Set') {
      const items = Array.from(Set.prototype.values.call(value), (item, index) => this.writeAt(index, item));
      return [MARKS[Tag.set], ...items];
    }
    if (base === 'Date') return [MARKS[Tag.date], (value as Date).getTime()];
    if (base === 'RegExp') {
      const { source, flags, lastIndex } = value as RegExp;
      return [MARKS[Tag.regExp], this.write(source), flags, lastIndex];
    }
    const bytes = ArrayBuffer.isView(value)
      ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
      : new Uint8Array(value as ArrayBuffer);
    return base === 'Uint8Array' ? bytes : [MARKS[Tag.bytes], base, bytes];
  }

  /** A map; or keys and values in turn, when a map would not keep one of the keys. */
  private writeProperties(owner: object, keys: readonly string[]): Fields | unknown[] {
    const fitsMap = keys.every((key) => key !== '__proto__' && !UNSAFE_IN_UTF8.test(key));
    const map: Fields = {};
    const list: unknown[] = [];
    for (const key of keys) {
      try {
        const tree = this.write((owner as Fields)[key]);
        if (fitsMap) map[key] = tree;
        else list.push(this.write(key), tree);
      } catch (thrown) {
        throw within(key, thrown);
      }
    }
    return fitsMap ? map : list;
  }
}

/** The enumerable own keys, without the elements that the core holds. */
function propertyKeys(value: object): string[] {
  const symbol = Object.getOwnPropertySymbols(value).find((key) => isEnumerable(value, key));
  if (symbol !== undefined) throw unstorable(`the key ${String(symbol)}`, 'Use a string as the key.');
  const hasElements = Array.isArray(value) ? !hasHoles(value) : ArrayBuffer.isView(value);
  return Object.keys(value).slice(hasElements ? (value as unknown[]).length : 0);
}

/**
 * Whether a property that is not enumerable would be dropped: one under a symbol, or a function that is not just a
 * bound method. Runtimes put such properties on errors, for their own use.
 */
function hasUnlistedState(value: object): boolean {
  if (value instanceof Error || ArrayBuffer.isView(value)) return false;
  const isClosure = (key: string): boolean =>
    typeof Object.getOwnPropertyDescriptor(value, key)?.value === 'function' &&
    !(key in Object.getPrototypeOf(value)) &&
    !isTransient(Object.getPrototypeOf(value), key);
  return Reflect.ownKeys(value).some((key) => !isEnumerable(value, key) && (typeof key === 'symbol' || isClosure(key)));
}

/** Own data that is not enumerable, such as an error's message, stack and cause. */
function hiddenPropertyKeys(value: object, base: string): string[] {
  const inCore = base === 'Array' ? 'length' : base === 'RegExp' ? 'lastIndex' : undefined;
  const keys = Object.getOwnPropertyNames(value).filter(
    (key) => key !== inCore && !isEnumerable(value, key) && typeof (value as Fields)[key] !== 'function',
  );
  return withoutTransient(value, keys);
}

function isEnumerable(value: object, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(value, key);
}

function hasHoles(array: readonly unknown[]): boolean {
  for (let index = 0; index < array.length; index++) if (!(index in array)) return true;
  return false;
}

function codeUnits(text: string): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let index = 0; index < text.length; index++) view.setUint16(2 * index, text.charCodeAt(index), true);
  return new Uint8Array(view.buffer);
}

function unstorable(what: string, fix: string): Fault {
  return new Fault('INVALID_VALUE', `A Kryo cell cannot hold ${what}. ${fix}`);
}
