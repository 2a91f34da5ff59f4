// The cases that depend on the compiler are in spec/setups/fixtures/classes.
import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { Encodable, Field, Injection, Kryo, UDT, encoderFor, registry, t } from 'rowcast';
import { expectError, expectRefusal, expectRoundTrip, make } from '../support/checks';

describe('a cycle that passes through an injection in a Kryo cell', () => {
  class Snapshot {
    constructor(readonly items: unknown[]) {}
  }
  const cells = (invert: (items: unknown[]) => Snapshot) =>
    registry.child().register(
      Snapshot,
      Injection.of(t.kryo<unknown[]>(), ({ items }: Snapshot) => items, invert),
    );
  const asField = (invert: (items: unknown[]) => Snapshot) => cells(invert).encoderFor(t.kryo());
  const history: unknown[] = [1];
  history.push(new Snapshot(history), 3);

  it('is refused when invert copies the unfinished object, or looks into it', () => {
    const copying = (items) => new Snapshot([...items]);
    const counting = (items) => new Snapshot(items.length === 3 ? items : []);
    for (const invert of [copying, counting])
      expectError(() => asField(invert).toIPC([history]), { code: 'INVALID_VALUE', says: /unfinished/ });
  });

  it('is kept when invert only holds the object', () => {
    const encoder = asField((items) => new Snapshot(items));
    const [copy] = encoder.fromIPC(encoder.toIPC([history])) as [number, Snapshot, number][];
    expect(copy[1].items).to.equal(copy).and.to.have.length(3);
  });

  it('is no bar to an injection that shares an object without a cycle', () => {
    const shared = [1, 2];
    expectRoundTrip(
      asField((items) => new Snapshot([...items])),
      [[shared, new Snapshot(shared)]],
    );
  });
});

describe('a Kryo name', () => {
  it('stays with the class that used it first, in every registry', () => {
    @Encodable({ name: 'lost-state.Note' })
    class First {}
    const bytes = registry.child().encoderFor(t.kryo()).toIPC([new First()]);
    @Kryo({ name: 'lost-state.Note' })
    class Second {}
    const cells = encoderFor(t.kryo());
    expect(cells.fromIPC(bytes)[0]).to.be.instanceOf(First);
    expectError(() => cells.toIPC([new Second()]), { code: 'INVALID_TYPE', says: /Name them apart/ });
  });

  it('goes to the class that asked for it if no cell has used it yet, with one warning', () => {
    @Encodable({ name: 'lost-state.Memo' })
    class Plain {}
    @Kryo({ name: 'lost-state.Memo' })
    class Chosen {}
    const { warn } = console;
    const warnings: string[] = [];
    console.warn = (text) => warnings.push(text);
    try {
      for (const type of [t.kryo(), Chosen]) expectRoundTrip(type, [new Chosen()]);
    } finally {
      console.warn = warn;
    }
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/read as Chosen, though Plain/);
    expectError(() => encoderFor(t.kryo()).toIPC([new Plain()]), { code: 'INVALID_TYPE' });
  });

  it('is not taken over by a later registration, but a child may start afresh', () => {
    class First {}
    class Second {}
    const scope = registry.child().registerKryo(First, 'note');
    const cells = scope.encoderFor(t.kryo());
    const bytes = cells.toIPC([new First()]);
    expectRoundTrip(scope.child().registerKryo(First, 'old').registerKryo(Second, 'note').encoderFor(t.kryo()), [
      new Second(),
    ]);
    scope.registerKryo(First, 'old').registerKryo(Second, 'note');
    expect(cells.fromIPC(bytes)[0]).to.be.instanceOf(First);
  });
});

describe('a subclass under an injection', () => {
  class Shape {
    size = 1;
  }
  class Circle extends Shape {
    radius = 2;
  }
  const mapping = {
    sqlType: t.int,
    serialize: (shape: Shape) => shape.size,
    deserialize: (size) => make(Shape, { size }),
  };
  const expected = { code: 'TYPE_MISMATCH', says: /Circle would come back as a Shape, and lose "radius"/ };

  it('is refused under a registration, on a field and in an array', () => {
    @Encodable()
    class Drawing {
      @UDT(mapping) shape: Shape = new Shape();
    }
    expectRefusal(
      registry.child().register(Shape, t.udt(mapping)).encoderFor(Shape),
      new Shape(),
      new Circle(),
      expected,
    );
    expectRefusal(Drawing, new Drawing(), make(Drawing, { shape: new Circle() }), { ...expected, path: 'shape' });
    expectRefusal(t.array(t.udt(mapping)), [], [new Circle()], { ...expected, path: '[0]' });
  });

  it('is kept when the injection builds it again, while another subclass is not', () => {
    const either = t.int.xmap(
      (shape: Shape) => (shape instanceof Circle && shape.radius === 2 ? 1 : 0),
      (isCircle) => (isCircle ? new Circle() : new Shape()),
    );
    expectRoundTrip(either, [new Circle(), new Shape()]);
    class Square extends Shape {
      side = 1;
    }
    expectRefusal(either, new Circle(), new Square(), { code: 'TYPE_MISMATCH' });
  });
});

describe('a class that hides its state from a careless reader', () => {
  const cellsOf = (target) => registry.child().registerKryo(target).encoderFor(t.kryo());

  it('is refused in a Kryo cell', () => {
    class Closure {
      constructor(count = 0) {
        Object.defineProperty(this, 'next', { value: () => count++ });
      }
    }
    class Braced {
      check(text: string) {
        if (text) /[{]/.test(text);
      }
      #count = 0;
      next() {
        return this.#count++;
      }
    }
    for (const Target of [Closure, Braced])
      expectError(() => cellsOf(Target).toIPC([new Target()]), { code: 'INVALID_VALUE' });
  });

  it('gives each row an object of its own, though it is a singleton', () => {
    @Encodable()
    class Config {
      static only: Config;
      @Field(t.int) port: number;
      constructor() {
        if (Config.only) return Config.only;
        Config.only = this;
      }
    }
    const configs = encoderFor(Config);
    expect(configs.fromIPC(configs.toIPC([{ port: 1 }, { port: 2 }])).map(({ port }) => port)).to.deep.equal([1, 2]);
  });
});

describe('state under a symbol that is not enumerable', () => {
  it('is refused in a Kryo cell', () => {
    class Tagged {
      constructor() {
        Object.defineProperty(this, Symbol('state'), { value: 1 });
      }
    }
    const cells = registry.child().registerKryo(Tagged).encoderFor(t.kryo());
    expectError(() => cells.toIPC([new Tagged()]), { code: 'INVALID_VALUE', says: /registry\.register\(Tagged/ });
    deepStrictEqual(cells.validate({ plain: 1 }), []);
  });
});
