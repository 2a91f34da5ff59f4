import { ExtData } from '@msgpack/msgpack';
import { Fault } from '../../errors/fault';
import { describe } from '../../errors/path';
import { baseName, BYTE_CLASSES, ERROR_CLASSES } from '../built-ins';
import type { KryoClass, KryoClasses } from '../type';
import { damaged, MAX_NESTING, Tag, tooDeep } from './format';

/** Stands for an injected object until its stored form has been read. */
const UNFINISHED = Symbol('unfinished');

/** Rebuilds the value of one cell from its decoded MessagePack, and trusts none of it. */
export class TreeReader {
  /** Every object met so far, in the order in which the writer numbered them. */
  private readonly objects: unknown[] = [];
  private depth = 0;

  constructor(private readonly classes: KryoClasses) {}

  read(tree: unknown): unknown {
    if (typeof tree !== 'object' || tree === null) return tree;
    const parts = tree as unknown[];
    const tag = tagOf(tree);
    switch (tag) {
      case Tag.undefined:
        return undefined;
      case Tag.negativeZero:
        return -0;
      case Tag.bigint:
        if (!/^-?\d+$/.test(asText(parts[1]))) throw damaged('a bigint is not written in digits');
        return BigInt(parts[1] as string);
      case Tag.utf16:
        return fromCodeUnits(asBytes(parts[1]));
      case Tag.reference: {
        const object = this.objects[asNumber(parts[1])];
        if (object === undefined || object === UNFINISHED) throw damaged('a reference leads to no object');
        return object;
      }
    }
    if (++this.depth > MAX_NESTING) throw tooDeep();
    let value: unknown;
    if (tag === Tag.object) value = this.readObject(parts);
    else if (tag === Tag.injected) value = this.readInjected(parts);
    else if (isMap(tree)) value = this.readProperties(this.remember({}), tree, true);
    else value = this.readCore(tree);
    this.depth--;
    return value;
  }

  private remember<T>(object: T): T {
    this.objects.push(object);
    return object;
  }

  private readObject([, name, core, properties, hidden = []]: unknown[]): object {
    const known = name === null ? undefined : this.classNamed(name);
    if (known?.injection !== undefined) throw classChanged(known, 'no injection');
    const prototype = (known?.target.prototype ?? Object.prototype) as object;
    // The class comes first, because an injection inside a cycle may meet the object before it is complete.
    const adopt = <T extends object>(blank: T): T => {
      if (known === undefined) return this.remember(blank);
      if (baseName(Object.getPrototypeOf(blank)) !== baseName(prototype))
        throw classChanged(known, 'another base class');
      return this.remember(Object.setPrototypeOf(blank, prototype));
    };
    const object = core === null ? adopt({}) : this.readCore(core, adopt);
    this.readProperties(object, properties, true, known?.formerKeys);
    return this.readProperties(object, hidden, false);
  }

  private readInjected([, name, stored]: unknown[]): unknown {
    const known = this.classNamed(name);
    if (known.injection === undefined) throw classChanged(known, 'an injection');
    const number = this.objects.push(UNFINISHED) - 1;
    return (this.objects[number] = known.injection.invert(this.read(stored)));
  }

  private classNamed(name: unknown): KryoClass {
    const known = this.classes.byName(asText(name));
    if (known !== undefined) return known;
    throw new Fault(
      'ENCODER_NOT_FOUND',
      `The Kryo cell holds an instance of ${describe(name)}, and no class is registered under that name. ` +
        'Import the class, or call registry.registerKryo(Class, name).',
    );
  }

  /** Builds a built-in object. `adopt` sees it before its contents are read, so that they can refer to it. */
  private readCore(tree: unknown, adopt = <T extends object>(blank: T): T => this.remember(blank)): object {
    if (tree instanceof Uint8Array) return adopt(new Uint8Array(tree));
    if (!Array.isArray(tree)) throw damaged(`${describe(tree)} stands where it has no meaning`);
    const tag = tagOf(tree);
    switch (tag) {
      case undefined: {
        const array = adopt<unknown[]>([]);
        for (let index = 0; index < tree.length; index++) array[index] = this.read(tree[index]);
        return array;
      }
      case Tag.map: {
        if (tree.length % 2 === 0) throw damaged('a key has no value');
        const map = adopt(new Map());
        for (let index = 1; index < tree.length; index += 2) {
          Map.prototype.set.call(map, this.read(tree[index]), this.read(tree[index + 1]));
        }
        return map;
      }
      case Tag.set: {
        const set = adopt(new Set());
        for (let index = 1; index < tree.length; index++) Set.prototype.add.call(set, this.read(tree[index]));
        return set;
      }
      case Tag.bareObject:
        return adopt(Object.create(null));
      case Tag.sparseArray:
        return adopt(sparseArray(asNumber(tree[1])));
      case Tag.date:
        return adopt(new Date(asNumber(tree[1])));
      case Tag.regExp: {
        const pattern = new RegExp(asText(this.read(tree[1])), asText(tree[2]));
        return adopt(Object.assign(pattern, { lastIndex: asNumber(tree[3]) }));
      }
      case Tag.bytes:
        return adopt(fromBytes(asText(tree[1]), asBytes(tree[2])));
      case Tag.error:
        return adopt(blankError(asText(tree[1])));
      default:
        throw damaged(`the tag ${tag} stands where it has no meaning`);
    }
  }

  /** Defines and never assigns, so that no setter runs and `__proto__` is a key like any other. */
  private readProperties(
    owner: object,
    tree: unknown,
    enumerable: boolean,
    formerKeys?: KryoClass['formerKeys'],
  ): object {
    const list = isMap(tree) ? Object.entries(tree).flat() : tree;
    if (!Array.isArray(list) || list.length % 2 !== 0) throw damaged('properties are neither a map nor pairs');
    for (let index = 0; index < list.length; index += 2) {
      const stored = asText(this.read(list[index]));
      const key = formerKeys?.get(stored) ?? stored;
      if (formerKeys && Object.hasOwn(owner, key)) throw underTwoNames(key);
      const value = this.read(list[index + 1]);
      Object.defineProperty(owner, key, { value, enumerable, writable: true, configurable: true });
    }
    return owner;
  }
}

function underTwoNames(key: string): Fault {
  return new Fault('AMBIGUOUS_REFERENCE', `The Kryo cell holds ${describe(key)} under an alias too. Drop the alias.`);
}

function tagOf(tree: object): number | undefined {
  return Array.isArray(tree) && tree[0] instanceof ExtData && tree[0].data.length === 0 ? tree[0].type : undefined;
}

function isMap(tree: unknown): tree is object {
  return typeof tree === 'object' && tree !== null && Object.getPrototypeOf(tree) === Object.prototype;
}

function asText(tree: unknown): string {
  if (typeof tree !== 'string') throw damaged(`${describe(tree)} stands in place of a string`);
  return tree;
}

function asNumber(tree: unknown): number {
  if (typeof tree !== 'number') throw damaged(`${describe(tree)} stands in place of a number`);
  return tree;
}

function asBytes(tree: unknown): Uint8Array {
  if (!(tree instanceof Uint8Array)) throw damaged(`${describe(tree)} stands in place of bytes`);
  return tree;
}

function fromCodeUnits(bytes: Uint8Array): string {
  if (bytes.length % 2 !== 0) throw damaged('UTF-16 text has an odd number of bytes');
  let text = '';
  for (let index = 0; index < bytes.length; index += 2)
    text += String.fromCharCode(bytes[index] + 256 * bytes[index + 1]);
  return text;
}

function sparseArray(length: number): unknown[] {
  // `new Array(length)` may allocate every slot. An array that once had the greatest length keeps them in a table.
  const array = new Array(2 ** 32 - 1);
  array.length = length;
  return array;
}

function fromBytes(className: string, bytes: Uint8Array): object {
  const { buffer } = new Uint8Array(bytes);
  if (className === 'ArrayBuffer') return buffer;
  const View = BYTE_CLASSES.get(className);
  if (className === 'Buffer') return Object.setPrototypeOf(new Uint8Array(buffer), (View ?? Uint8Array).prototype!);
  if (View === undefined) throw damaged(`this runtime has no typed array ${describe(className)}`);
  return new View(buffer);
}

function blankError(className: string): Error {
  const Class = ERROR_CLASSES.get(className);
  if (Class === undefined) throw damaged(`${describe(className)} is no built-in error`);
  const error = new Class([]);
  for (const key of Object.getOwnPropertyNames(error)) Reflect.deleteProperty(error, key);
  return error;
}

function classChanged({ name }: KryoClass, how: string): Fault {
  return new Fault(
    'TYPE_MISMATCH',
    `The Kryo cell holds ${describe(name)} as written with ${how}. Declare and register the class as it was then.`,
  );
}
