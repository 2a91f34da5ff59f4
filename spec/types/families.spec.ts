import { expect } from 'chai';
import { Discriminator, Either, Encodable, Field, Row, Try, encoderFor, t } from 'rowcast';
import { expectError, expectRefusal, expectRoundTrip, make } from '../support/checks';

@Discriminator()
abstract class Item {
  @Field() name: string;
}
@Encodable()
class Defect extends Item {
  @Field(t.int) priority: number;
}
@Encodable()
class Feature extends Item {
  @Field(t.int) size: number;
}
@Encodable({ name: 'story' })
class Story extends Item {
  @Field(t.int) points: number;
}

const defect = make(Defect, { name: 'a', priority: 1 });
const items = [defect, make(Feature, { name: 'b', size: 2 }), make(Story, { name: 'c', points: 3 })];
const ddlOf = (type) => encoderFor(type).schema.toDDL();

describe('a family of classes', () => {
  const encoder = encoderFor(Item);
  const read = (...cells) => encoder.fromRow(new Row(encoder.schema, cells));

  it('has the tag, then the merged fields by name, required only where all variants require them', () => {
    expect(ddlOf(Item)).to.equal('_type STRING NOT NULL,name STRING NOT NULL,points INT,priority INT,size INT');
    expect(items.map((item) => encoder.toRow(item).values)).to.eql([
      ['Defect', 'a', null, 1, null],
      ['Feature', 'b', null, null, 2],
      ['story', 'c', 3, null, null],
    ]);
  });

  it('decodes to the right subclass in every position', () => {
    expectRoundTrip(Item, items);
    expectRoundTrip(t.array(t.nullable(Item)), [[...items, null]]);
    expectRoundTrip(t.record(t.either(Item, t.int)), [{ a: Either.left(defect), b: Either.right(1) }]);
  });

  it('spans several levels, variants without fields, and a column of another name', () => {
    @Discriminator({ column: 'kind', variants: () => [Nothing, Polygon] })
    abstract class Shape {}
    @Encodable()
    class Nothing extends Shape {}
    @Discriminator()
    abstract class Polygon extends Shape {
      @Field(t.byte) sides: number;
    }
    @Encodable()
    class Rectangle extends Polygon {
      @Field() width: number;
    }
    @Encodable()
    class Square extends Rectangle {}
    const polygons = [make(Rectangle, { sides: 4, width: 1 }), make(Square, { sides: 4, width: 2 })];
    expect(ddlOf(Shape)).to.equal('kind STRING NOT NULL,sides TINYINT,width DOUBLE');
    expect(ddlOf(Polygon)).to.equal('_type STRING NOT NULL,sides TINYINT NOT NULL,width DOUBLE NOT NULL');
    expectRoundTrip(Shape, [new Nothing(), ...polygons]);
    expectRoundTrip(Polygon, polygons);
  });

  it('is a plain string when no variant has a field', () => {
    @Discriminator()
    abstract class Light {}
    @Encodable()
    class Red extends Light {}
    @Encodable()
    class Green extends Light {}
    expect(ddlOf(Light)).to.equal('value STRING NOT NULL');
    expect(encoderFor(Light).toRow(new Green()).values).to.eql(['Green']);
    expectRoundTrip(t.struct({ light: t.nullable(Light) }), [
      { light: new Red() },
      { light: null },
      { light: new Green() },
    ]);
  });

  it('reports every clash among its variants', () => {
    @Discriminator()
    abstract class Base {}
    @Encodable({ name: 'Same' })
    class One extends Base {
      @Field(t.int) id: number;
      @Field() _TYPE: string;
    }
    @Encodable({ name: 'Same' })
    class Two extends Base {
      @Field() id: string;
    }
    const { problems } = expectError(() => encoderFor(Base), {
      code: 'INVALID_TYPE',
      says: new RegExp(`${One.name} and ${Two.name} are both stored as "Same"`),
    });
    expect(problems.map(({ code, path }) => `${code} ${path}`)).to.eql([
      'INVALID_TYPE ',
      'COLUMN_ALREADY_EXISTS _TYPE',
      'INVALID_TYPE id',
    ]);
    expect(problems[2].message).to.match(/int in Same but string in Same/i);
  });

  it('refuses a list that is empty, foreign or undecorated', () => {
    const familyOf = (variants) => {
      class Base {}
      Discriminator({ variants: () => variants(Base) })(Base);
      return () => encoderFor(Base);
    };
    expectError(
      familyOf(() => []),
      { code: 'INVALID_TYPE', says: /no variants/ },
    );
    expectError(
      familyOf(() => [Defect]),
      { code: 'INVALID_TYPE', says: /no subclass/ },
    );
    expectError(
      familyOf((Base) => [class Bare extends Base {}]),
      { code: 'ENCODER_NOT_FOUND', says: /Bare needs @Encodable/ },
    );
  });

  it('refuses an unknown tag, and a null that the variant does not allow', () => {
    expectError(() => read('Epic', 'a', null, 1, null), {
      code: 'UNKNOWN_VARIANT',
      path: '_type',
      says: /"Defect", "Feature", "story"/,
    });
    expectError(() => read('Defect', 'a', 1, null, 1), { code: 'NOT_NULL_ASSERT_VIOLATION', path: 'priority' });
    expectRefusal(Item, defect, make(Defect, { name: 'a' }), { code: 'NOT_NULL_ASSERT_VIOLATION', path: 'priority' });
  });

  it('refuses what is no variant, so that no field is lost', () => {
    class Urgent extends Defect {
      deadline = 1;
    }
    expectRefusal(Item, defect, make(Urgent, defect), { code: 'UNKNOWN_VARIANT', says: /decorate it with @Encodable/ });
    expectRefusal(Item, defect, { ...defect }, { code: 'UNKNOWN_VARIANT' });
    expectRefusal(Item, defect, 'Defect', { code: 'TYPE_MISMATCH' });
  });

  it('refuses a variant that was declared after its encoder was built', () => {
    @Discriminator()
    abstract class Event {}
    @Encodable()
    class Early extends Event {}
    encoderFor(Event);
    @Encodable()
    class Late extends Event {}
    expectRefusal(Event, new Early(), new Late(), { code: 'UNKNOWN_VARIANT', says: /Late was declared after/ });
  });
});

describe('t.union', () => {
  const shape = t.union('kind', { circle: t.struct({ radius: t.double }), dot: t.struct({}) });

  it('keeps the tag in its own column', () => {
    expect(ddlOf(shape)).to.equal('kind STRING NOT NULL,radius DOUBLE');
    expectRoundTrip(shape, [{ kind: 'circle', radius: 1 }, { kind: 'dot' }]);
    expectRefusal(shape, { kind: 'dot' }, { kind: 'toString' }, { code: 'UNKNOWN_VARIANT', path: 'kind' });
  });

  it('takes only structs that leave the tag to it', () => {
    expectError(() => encoderFor(t.union('kind', { a: t.int })), { code: 'INVALID_TYPE', says: /t\.struct/ });
    expectError(() => encoderFor(t.union('kind', { a: t.struct({ kind: t.string }) })), {
      code: 'COLUMN_ALREADY_EXISTS',
    });
  });
});

describe('Either and Try', () => {
  it('are families', () => {
    expect(ddlOf(t.either(t.string, t.int))).to.equal('_type STRING NOT NULL,left STRING,right INT');
    expect(ddlOf(t.try(t.int, t.lightError))).to.equal('_type STRING NOT NULL,exception STRING,value INT');
    expectRoundTrip(t.either(t.nullable(t.int), t.nullable(t.int)), [Either.left(null), Either.right(null)]);
  });

  it('keep the message of an error, or all of it with Kryo', () => {
    const error = Object.assign(new RangeError('too far', { cause: new Error('why') }), { limit: 3 });
    expectRoundTrip(t.try(t.int), [Try.failure(error)], [Try.failure(new Error('too far'))]);
    const encoder = encoderFor(t.try(t.int, t.kryo<Error>()));
    const [{ exception }] = encoder.fromIPC(encoder.toIPC([Try.failure(error)]));
    expect(exception).to.be.instanceOf(RangeError).and.include({ message: 'too far', stack: error.stack, limit: 3 });
    expect(exception.cause.message).to.equal('why');
  });

  it('have helpers to build and match', () => {
    const sides = { left: (text) => `left ${text}`, right: (number) => `right ${number}` };
    expect([Either.left('a'), Either.right(1)].map((value) => Either.match(value, sides))).to.eql([
      'left a',
      'right 1',
    ]);
    const outcomes = { success: String, failure: (error) => error.name };
    expect(
      ['1', '{'].map((text) =>
        Try.match(
          Try.of(() => JSON.parse(text)),
          outcomes,
        ),
      ),
    ).to.eql(['1', 'SyntaxError']);
  });
});
