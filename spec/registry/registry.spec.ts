import { expect } from 'chai';
import { Encodable, Field, Injection, Kryo, encoderFor, registry, t, type Ref } from 'rowcast';
import { expectError, expectMatch, expectRoundTrip, make } from '../support/checks';

class Calendar {
  constructor(readonly millis: bigint) {}
}
@Encodable()
class BarDate {
  @Field(() => Calendar) t: Calendar;
}
@Encodable()
class FooDate {
  @Field(() => BarDate) b: BarDate;
}

const asLong = Injection.of(
  t.long,
  (calendar: Calendar) => calendar.millis,
  (millis) => new Calendar(millis),
);
const asText = Injection.of(
  t.string,
  (calendar: Calendar) => String(calendar.millis),
  (text) => new Calendar(BigInt(text)),
);

describe('a registry', () => {
  const storedAs = (scope) => scope.encoderFor(BarDate).schema.fields[0].type.kind;

  it('builds an encoder once', () => {
    const scope = registry.child().register(Calendar, asLong);
    expect(scope.encoderFor(FooDate)).to.equal(scope.encoderFor(FooDate));
    expectRoundTrip(scope.encoderFor(FooDate), [make(FooDate, { b: make(BarDate, { t: new Calendar(1n) }) })]);
  });

  it('leaves no stale encoder after a registration, its own or a parent’s', () => {
    const parent = registry.child().register(Calendar, asLong);
    const child = parent.child();
    expect([storedAs(parent), storedAs(child)]).to.eql(['long', 'long']);
    parent.register(Calendar, asText);
    expect([storedAs(parent), storedAs(child)]).to.eql(['string', 'string']);
    child.register(Calendar, asLong);
    expect([storedAs(parent), storedAs(child)]).to.eql(['string', 'long']);
  });

  it('lets a registration override a decorator or a built-in', () => {
    @Encodable()
    class Event {
      @Field() at: Date;
    }
    const scope = registry.child().register(
      Date,
      t.longAsNumber.xmap(
        (date: Date) => +date,
        (millis) => new Date(millis),
      ),
    );
    expect(scope.encoderFor(Event).schema.toDDL()).to.equal('at BIGINT NOT NULL');
    expect(scope.register(Event, t.kryo()).encoderFor(Event).schema.toDDL()).to.equal('value BINARY NOT NULL');
    expect(encoderFor(Event).schema.toDDL()).to.equal('at TIMESTAMP NOT NULL');
  });

  it('refuses what is no class or no type', () => {
    expectError(() => registry.child().register(() => Calendar, asLong), { code: 'INVALID_ARGUMENT' });
    expectError(() => registry.child().register(Calendar, { apply: String }), { code: 'INVALID_ARGUMENT' });
    for (const source of [undefined, null, 'int', {}]) expectError(() => encoderFor(source), { code: 'INVALID_TYPE' });
  });

  it('checks classes without throwing', () => {
    expectMatch(registry.check([FooDate])[0], { code: 'ENCODER_NOT_FOUND', path: 'FooDate.b.t' });
    expect(registry.check().map(({ path }) => path)).to.include.members(['FooDate.b.t', 'BarDate.t']);
    expect(registry.child().register(Calendar, asLong).check([FooDate, Calendar])).to.eql([]);
  });
});

describe('building an encoder', () => {
  it('names the path and the remedies of a class with no encoding', () => {
    expectError(() => encoderFor(FooDate), {
      code: 'ENCODER_NOT_FOUND',
      path: 'b.t',
      says: /@Encodable.*@Kryo.*registry\.register\(Calendar/,
    });
  });

  it('reports all problems at once', () => {
    @Encodable()
    class Broken {
      @Field(t.array(() => Broken)) children: Ref<Broken>[];
      @Field(t.map(t.string, Calendar)) dates: Map<string, Calendar>;
      @Field(t.int) id: number;
      @Field(t.int, { name: 'id' }) ID: number;
      @Field(undefined) missing: unknown;
      @Field() vague: string | number;
      @Field(t.int, { default: 1 }) count: number;
      @Field(t.int) @Kryo() twice: number;
      @Field(t.int) get derived() {
        return 1;
      }
      @Field(t.int) method() {}
      @Field(t.int) static shared: number;
    }
    // As under esbuild, which emits no metadata.
    Field()(Broken.prototype, 'unreflected');
    const fixes = {
      'children[]': ['CIRCULAR_CLASS_REFERENCE', /Broken contains itself.*@Kryo/],
      'dates[]': ['ENCODER_NOT_FOUND', /Calendar/],
      id: ['COLUMN_ALREADY_EXISTS', /those of id and ID.*Rename/],
      missing: ['INVALID_TYPE', /\(\) => Class/],
      vague: ['ENCODER_NOT_FOUND', /Give the type/],
      count: ['INVALID_TYPE', /default: \(\) => 1/],
      twice: ['INVALID_TYPE', /Keep one/],
      derived: ['INVALID_TYPE', /no setter.*create/],
      method: ['INVALID_TYPE', /a field or an accessor/],
      shared: ['INVALID_TYPE', /of the instance/],
      unreflected: ['ENCODER_NOT_FOUND', /emitDecoratorMetadata/],
    };
    const { problems, message } = expectError(() => encoderFor(Broken), { code: 'CIRCULAR_CLASS_REFERENCE' });
    for (const [path, [code, says]] of Object.entries(fixes)) {
      expectMatch(
        problems.find((problem) => problem.path === path),
        { code, says },
      );
      expect(message).to.include(`at ${path}:`);
    }
  });

  it('asks for @Encodable on a class that has only fields', () => {
    class Forgot {
      @Field() name: string;
    }
    expectError(() => encoderFor(Forgot), { code: 'ENCODER_NOT_FOUND', says: /not @Encodable/ });
  });

  it('ends on a type that contains itself through a function', () => {
    const tree = () => t.struct({ left: t.nullable(tree), right: t.nullable(tree) });
    expectError(() => encoderFor(tree), { code: 'CIRCULAR_CLASS_REFERENCE', path: 'left' });
    const fresh = () => t.struct({ left: () => fresh(), right: () => fresh() });
    expectError(() => encoderFor(fresh), { code: 'LIMIT_EXCEEDED' });
  });

  it('keeps the error of a class that is used too early', () => {
    const error = expectError(() => encoderFor(t.array(() => Late)), {
      code: 'INVALID_TYPE',
      says: /after all its classes/,
    });
    expect(error.cause).to.be.instanceOf(ReferenceError);
    class Late {}
  });
});
