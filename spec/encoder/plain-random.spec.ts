import { deepStrictEqual } from 'node:assert';
import { Exclude, Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import fc from 'fast-check';
import { Encodable, Field, encoderFor, t } from 'rowcast';

const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });

const scope = fc.record(
  {
    groups: fc.subarray(['x', 'y']),
    since: fc.constant(2),
    until: fc.constant(3),
    toClassOnly: fc.boolean(),
    toPlainOnly: fc.boolean(),
  },
  { requiredKeys: [] },
);

const member = (kinds: string[], inner: fc.Arbitrary<unknown>) =>
  fc.record({
    kind: fc.constantFrom(...kinds),
    inner,
    isField: fc.boolean(),
    isInherited: fc.boolean(),
    isRenamed: fc.boolean(),
    isGiven: fc.nat(4).map(Boolean),
    hasInitial: fc.boolean(),
    expose: maybe(scope),
    exclude: fc.oneof(fc.constant(undefined), maybe(scope)),
    transforms: fc.array(scope, { maxLength: 2 }),
  });

const classOf = (members: fc.Arbitrary<unknown>) =>
  fc.record({ excludesAll: fc.nat(5).map((n) => n === 0), members: fc.array(members, { minLength: 1, maxLength: 4 }) });

const LEAVES = ['text', 'number', 'date'];
const design = classOf(member([...LEAVES, 'one', 'many', 'map'], classOf(member(LEAVES, fc.constant(undefined)))));

/** For each kind of member: its column, its `@Type`, its data, an initial value, and a transform. */
function partsOf({ kind, inner }, mark: number) {
  if (kind === 'text') return [t.string, undefined, 'a', 'initial', (text) => `${text}${mark}`];
  if (kind === 'number') return [t.int, Number, '5', 9, (n) => n * 2 + mark];
  if (kind === 'date') return [t.timestamp, Date, '2024-02-29T13:00:00+01:00', new Date(1), (d) => new Date(+d + mark)];
  const { target, data } = build(inner);
  if (kind === 'one') return [target, target, data, undefined, (same) => same];
  if (kind === 'many') return [t.array(target), target, [data, data], undefined, (list) => list.slice(1)];
  return [t.map(t.string, target), target, { key: data }, undefined, (map) => new Map(map)];
}

function build({ excludesAll, members }) {
  const [data, initial] = [{}, {}];
  class Base {
    constructor() {
      Object.assign(this, initial);
    }
  }
  class Random extends Base {}
  members.forEach((spec, index) => {
    const [property, owner] = [`p${index}`, (spec.isInherited ? Base : Random).prototype];
    const name = spec.expose && spec.isRenamed ? `key${index}` : undefined;
    const [column, type, given, first] = partsOf(spec, 0);
    if (spec.isField) Field(t.optional(column))(owner, property);
    if (spec.kind === 'map') Reflect.defineMetadata('design:type', Map, owner, property);
    if (type) Type(() => type)(owner, property);
    if (spec.expose) Expose({ ...spec.expose, name })(owner, property);
    if (spec.exclude) Exclude(spec.exclude)(owner, property);
    spec.transforms.forEach((options, mark) => {
      const change = partsOf(spec, mark + 1)[4];
      Transform(({ value }) => (value === undefined ? value : change(value)), options)(owner, property);
    });
    if (spec.hasInitial && first !== undefined) initial[property] = first;
    if (spec.isGiven) data[name ?? property] = given;
  });
  if (excludesAll) Exclude()(Random);
  Encodable()(Random);
  return { target: Random, data: { ...data, extra: { n: 1 } } };
}

/** An absent property and an undefined one are alike. */
function settled(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).filter(([, item]) => item !== undefined);
  return [value.constructor, Object.fromEntries(entries.map(([key, item]) => [key, settled(item)]))];
}

describe('random classes with the decorators of class-transformer', () => {
  it('are read as plainToInstance reads them, and written as instanceToPlain writes them', () => {
    const options = fc.record(
      {
        groups: fc.subarray(['x', 'y']),
        version: fc.integer({ min: 1, max: 3 }),
        exposeDefaultValues: fc.boolean(),
        excludeExtraneousValues: fc.constant(false),
      },
      { requiredKeys: ['excludeExtraneousValues'] },
    );
    const property = fc.property(design, options, (classDesign, chosen) => {
      const { target, data } = build(classDesign);
      const before = structuredClone(data);
      const ours = encoderFor(target).fromPlain(data, chosen);
      const theirs = plainToInstance(target, structuredClone(data), chosen);
      deepStrictEqual(settled(ours), settled(theirs));
      deepStrictEqual(data, before);
      const written = [encoderFor(target).toPlain(ours, chosen), instanceToPlain(theirs, chosen)];
      const [found, expected] = written.map((plain) => JSON.parse(JSON.stringify(plain)));
      deepStrictEqual(found, expected);
    });
    fc.assert(property, { seed: 20_261_222, numRuns: 400 });
  });
});
