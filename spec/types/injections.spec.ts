import { expect } from 'chai';
import { Encodable, Field, Injection, Kryo, UDT, encoderFor, registry, t } from 'rowcast';
import { expectError, expectRefusal, expectRoundTrip, make } from '../support/checks';

class Altitude {
  constructor(readonly metres: number) {}
}
const altitude = t.double.xmap(
  (value: Altitude) => value.metres,
  (metres) => new Altitude(metres),
);

describe('an injection', () => {
  it('shows as the type that it is stored in', () => {
    expect(encoderFor(altitude).show([new Altitude(100)])).to.equal('+-----+\n|value|\n+-----+\n|100.0|\n+-----+\n');
  });

  it('nests and chains', () => {
    const feet = Injection.of(
      altitude,
      (value: string) => new Altitude(parseFloat(value)),
      ({ metres }) => `${metres} m`,
    );
    expectRoundTrip(t.map(feet, t.array(t.nullable(altitude))), [new Map([['3 m', [new Altitude(1), null]]])]);
  });

  it('may store a value as NULL', () => {
    const maybe = t.nullable(t.int).xmap(
      (list: number[]) => list[0] ?? null,
      (value) => (value === null ? [] : [value]),
    );
    expect(encoderFor(maybe).toRow([]).values).to.eql([null]);
    expectRoundTrip(maybe, [[], [1]]);
  });

  it('never sees a null that its type does not allow', () => {
    expectRefusal(altitude, new Altitude(1), null, { code: 'NOT_NULL_ASSERT_VIOLATION' });
  });

  it('has its result checked, and its error kept as the cause', () => {
    const cause = new Error('no');
    const failOn = (bad: number) => (value: number) => {
      if (value === bad) throw cause;
      return value;
    };
    const type = t.struct({ a: t.int.xmap(failOn(1), failOn(2)) });
    expect(expectRefusal(type, { a: 0 }, { a: 1 }, { code: 'INJECTION_FAILED', path: 'a' }).cause).to.equal(cause);
    expectRefusal(type, { a: 0 }, { a: 0.5 }, { code: 'NUMERIC_VALUE_OUT_OF_RANGE', path: 'a' });
    const bytes = encoderFor(type).toIPC([{ a: 0 }, { a: 2 }]);
    expect(
      expectError(() => encoderFor(type).fromIPC(bytes), { code: 'INJECTION_FAILED', path: 'a', row: 1 }).cause,
    ).to.equal(cause);
  });

  it('is caught by verify when it breaks its law', () => {
    const lossy = t.int.xmap(
      (value: Altitude) => Math.round(value.metres),
      (metres) => new Altitude(metres),
    );
    const encoder = encoderFor(t.struct({ peaks: t.array(lossy) }));
    const samples = [{ peaks: [new Altitude(1)] }, { peaks: [new Altitude(2), new Altitude(2.5)] }];
    encoder.verify(samples.slice(0, 1));
    expectError(() => encoder.verify(samples), {
      code: 'ROUND_TRIP_MISMATCH',
      path: 'peaks[1].metres',
      row: 1,
      says: /2\.5 came back as 3/,
    });
  });
});

describe('a user-defined type', () => {
  const asPair = (Target) => ({
    sqlType: t.array(t.double),
    serialize: ({ x, y }) => [x, y],
    deserialize: ([x, y]) => new Target(x, y),
  });
  class Foreign {
    constructor(
      readonly x: number,
      readonly y: number,
    ) {}
  }
  const sqlType = { type: 'array', elementType: 'double', containsNull: false };
  const typeOf = (encoder) => encoder.schema.toJSON().fields[0].type;

  it('on a class is its sqlType wherever the class appears', () => {
    @UDT({ ...asPair(Foreign), deserialize: ([x, y]) => new Position(x, y) })
    class Position extends Foreign {}
    expect(encoderFor(Position).show([new Position(1, 2)])).to.equal(
      '+----------+\n|     value|\n+----------+\n|[1.0, 2.0]|\n+----------+\n',
    );
    expect(typeOf(encoderFor(Position))).to.eql(sqlType);
    expectRoundTrip(t.array(t.nullable(() => Position)), [[new Position(1, 2), null]]);
  });

  it("on a field has Spark's udt form when it names a JVM class", () => {
    @Encodable()
    class Pin {
      @UDT({ ...asPair(Foreign), jvmClass: 'com.example.PointUDT', name: 'at' }) place: Foreign;
    }
    expect(encoderFor(Pin).schema.fields[0].name).to.equal('at');
    expect(typeOf(encoderFor(Pin))).to.deep.include({ type: 'udt', class: 'com.example.PointUDT', sqlType });
    expectRoundTrip(Pin, [make(Pin, { place: new Foreign(1, 2) })]);
  });

  it('can be registered for a class that one does not own', () => {
    const encoder = registry
      .child()
      .register(Foreign, t.udt(asPair(Foreign)))
      .encoderFor(Foreign);
    expect(typeOf(encoder)).to.eql(sqlType);
    expectRoundTrip(encoder, [new Foreign(1, 2)]);
  });
});

describe('@Kryo', () => {
  @Kryo({ name: 'injections.Tree' })
  class Tree {
    children: Tree[] = [];
  }
  @Encodable()
  class Profile {
    @Field() id: string;
    @Kryo({ name: 'prefs' }) preferences: Map<string, unknown>;
    @Kryo({ nullable: true }) extra?: unknown;
    @Field(t.array(Tree)) trees: Tree[];
  }

  it('makes chosen fields and classes binary, and leaves the other columns alone', () => {
    expect(encoderFor(Profile).schema.toDDL()).to.equal(
      'id STRING NOT NULL,prefs BINARY NOT NULL,extra BINARY,trees ARRAY<BINARY> NOT NULL',
    );
    const fields = {
      id: 'a',
      preferences: new Map([['when', new Date(1)]]),
      trees: [make(Tree, { children: [new Tree()] })],
    };
    expectRoundTrip(Profile, [
      make(Profile, fields),
      make(Profile, { ...fields, extra: null }),
      make(Profile, { ...fields, extra: 1n }),
    ]);
    expect(
      encoderFor(Profile)
        .toRow(make(Profile, { ...fields, extra: null }))
        .get('extra'),
    ).to.equal(null);
  });
});
