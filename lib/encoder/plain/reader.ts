import { at, gathering, within, wrongType } from '../../errors/fault';
import { Row } from '../../schema/row';
import { isMap, isSet } from '../../types/guards';
import { mapFrom } from '../../types/maps';
import type { SpelledPlan } from '../../types/plain-form';
import type { ArrayPlan, Fields, MapPlan, Plan, StructPlan, UnionPlan } from '../../types/plan';
import { variantByTag } from '../../types/union';
import { cellWriter } from '../cells';
import { keyCheckFor } from '../map-keys';
import { readFields, type ReadPlain } from './fields';
import { isCopyOf, isJsonShaped, isRecord, memberOf } from './json';
import { keyFromText, leafFromPlain, leafUnder } from './leaves';

const readers = new WeakMap<Plan, ReadPlain>();

/** A function that reads plain data by this plan. It goes on past a fault, and throws all of them as one. */
export function plainReader(plan: Plan): ReadPlain {
  let read = readers.get(plan);
  if (read === undefined) readers.set(plan, (read = build(plan)));
  return read;
}

function build(plan: Plan): ReadPlain {
  switch (plan.kind) {
    case 'leaf':
      return leafFromPlain(plan);
    case 'nullable': {
      const read = plainReader(plan.inner);
      const absent = plan.absent === 'undefined' ? undefined : null;
      return (value, raw, call) => (value === null || value === undefined ? absent : read(value, raw, call));
    }
    case 'mapped':
      return mappedReader(plan);
    case 'array':
      return arrayReader(plan);
    case 'map':
      return mapReader(plan);
    case 'struct':
      return structReader(plan);
    case 'union':
      return unionReader(plan);
  }
}

function mappedReader(plan: SpelledPlan): ReadPlain {
  const { plain } = plan;
  if (plain !== undefined) {
    return (given) => {
      const value = plain.read(given);
      cellWriter(plan)(value);
      return value;
    };
  }
  const readInner = plainReader(plan.inner);
  const readStored: ReadPlain = (stored, raw, call) => plan.invert(readInner(stored, raw, call));
  // A bigint is no JSON, so it is a decoded value unless the column stores bigints too.
  const storesBigints = ['long', 'timestamp', 'dayTimeInterval'].includes(plan.type.kind);
  return (value, raw, call) => {
    // For a property declared as a Set, @Type gathers the elements in one, and they are still to be read.
    if (Array.isArray(raw) && isSet(value) && plan.inner.kind === 'array') return readStored([...value], raw, call);
    const isData = typeof value === 'bigint' ? storesBigints : isJsonShaped(value);
    if (isData && (value !== undefined || plan.nullable) && isCopyOf(value, raw)) return readStored(raw, raw, call);
    try {
      cellWriter(plan)(value);
      return value;
    } catch (asDecoded) {
      if (value === undefined || plan.isDecoded?.(value)) throw asDecoded;
      return readStored(value, raw, call);
    }
  };
}

function arrayReader(plan: ArrayPlan): ReadPlain {
  const read = plainReader(plan.element);
  return (value, raw, call) => {
    if (!Array.isArray(value)) throw wrongType('an array', value);
    const items: unknown[] = [];
    gathering(value, (item, index) => {
      try {
        items.push(read(item, value === raw ? item : memberOf(raw, index), call));
      } catch (thrown) {
        throw within(index, thrown);
      }
    });
    return items;
  };
}

function mapReader(plan: MapPlan): ReadPlain {
  const [readKey, readItem] = [plainReader(plan.key), plainReader(plan.value)];
  const newKeyCheck = keyCheckFor(plan, cellWriter(plan.key));
  return (value, raw, call) => {
    const checkKey = newKeyCheck();
    const entries: [unknown, unknown][] = [];
    gathering(entriesIn(plan, value, raw), ({ key: plainKey, item, rawKey, rawItem }) => {
      try {
        const key = plainKey === null || plainKey === undefined ? plainKey : readKey(plainKey, rawKey, call);
        checkKey(key);
        entries.push([key, readItem(item, rawItem, call)]);
      } catch (thrown) {
        throw within({ key: plainKey }, thrown);
      }
    });
    return mapFrom(plan, entries);
  };
}

type Entry = Readonly<Record<'key' | 'item' | 'rawKey' | 'rawItem', unknown>>;

function entriesIn(plan: MapPlan, value: unknown, raw: unknown): Entry[] {
  if (Array.isArray(value)) {
    return Array.from(value, (pair: unknown, index): Entry => {
      if (!Array.isArray(pair) || pair.length !== 2) throw within(index, wrongType('a [key, value] pair', pair));
      const rawPair = memberOf(raw, index);
      return { key: pair[0], item: pair[1], rawKey: memberOf(rawPair, 0), rawItem: memberOf(rawPair, 1) };
    });
  }
  if (!isMap(value) && !isDataObject(value)) throw wrongType('an object or an array of pairs', value);
  const leaf = leafUnder(plan.key);
  const isJson = isJsonShaped(value);
  const entryOf = (name: unknown, item: unknown): Entry => {
    const isName = typeof name === 'string' && (isJson || memberOf(raw, name) !== undefined);
    if (!isName) return { key: name, item, rawKey: undefined, rawItem: undefined };
    const key = leaf === undefined ? name : keyFromText(leaf, name);
    return { key, item, rawKey: key, rawItem: isJson && value === raw ? item : memberOf(raw, name) };
  };
  if (isMap(value)) return Array.from(value, ([name, item]) => entryOf(name, item));
  // `Object.entries` is several times as slow on an object with many keys.
  return Object.keys(value).map((name) => entryOf(name, (value as Fields)[name]));
}

function structReader(plan: StructPlan, tagKey?: string): ReadPlain {
  const { shape, fields } = plan;
  const parts = fields.map((field) => plainReader(field.plan));
  return (value, raw, call) => {
    const isList = shape.kind === 'tuple' || (shape.kind === 'row' && Array.isArray(value));
    if (isList && !(Array.isArray(value) && value.length === fields.length)) {
      throw wrongType(`an array of length ${fields.length}`, value);
    }
    if (!isList && !isDataObject(value)) throw wrongType('an object', value);
    return readFields(plan, parts, value as Fields, raw, call, tagKey);
  };
}

function unionReader(plan: UnionPlan): ReadPlain {
  const { tagColumn, variants } = plan;
  const reads = new Map(variants.map((variant) => [variant, structReader(variant.plan, tagColumn)]));
  return (value, raw, call) => {
    if (typeof value === 'string' && plan.type.kind === 'string')
      return reads.get(variantByTag(plan, value))!({}, undefined, call);
    if (!isRecord(value)) throw wrongType('an object', value);
    const isInstance = !isJsonShaped(value);
    const own = isInstance ? variants.find((variant) => isOfClass(variant.plan, value)) : undefined;
    if (own !== undefined) return reads.get(own)!(value, raw, call);
    const tag = memberOf(value, tagColumn) ?? (isInstance ? memberOf(raw, tagColumn) : undefined);
    const variant =
      tag === undefined && isInstance ? variants[plan.variantOf(value)] : at(tagColumn, () => variantByTag(plan, tag));
    // @Type(() => Base) builds the base class, which lacks the variant's decorators.
    const isOtherClass = isInstance && variant.plan.shape.kind === 'class' && isRecord(raw);
    return reads.get(variant)!(isOtherClass ? raw : value, raw, call);
  };
}

function isOfClass({ shape }: StructPlan, value: object): boolean {
  return shape.kind === 'class' && Object.getPrototypeOf(value) === shape.target.prototype;
}

/** An object whose data is in its properties. A Row, a Date, a Set or a Promise would read as empty. */
function isDataObject(value: unknown): value is object {
  if (!isRecord(value)) return false;
  return (
    isJsonShaped(value) || (!(value instanceof Row) && Object.prototype.toString.call(value) === '[object Object]')
  );
}
