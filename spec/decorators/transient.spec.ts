import { runInThisContext } from 'node:vm';
import { expect } from 'chai';
import ts from 'typescript';
import * as rowcast from 'rowcast';
import { Encodable, Field, Kryo, Transient, encoderFor, t } from 'rowcast';
import { undecoratedFields } from '../../lib/cli/undecorated';
import { make } from '../support/checks';

const copyOf = (type, value) => encoderFor(type).fromIPC(encoderFor(type).toIPC([value]))[0];

describe('@Transient()', () => {
  @Encodable()
  class Account {
    @Field() name: string;
    @Transient() cache = new Map();
    forgotten = 1;
  }

  it('is not warned of', () => {
    expect(undecoratedFields({ name: 'Account', type: Account, file: '', isExported: true })).to.eql(['forgotten']);
  });

  it("makes a subclass's property no loss, while another still is", () => {
    @Encodable()
    class Base {
      @Field() name: string;
    }
    class Cached extends Base {
      @Transient() hits = 3;
    }
    class Counted extends Cached {
      count = 1;
    }
    expect(copyOf(Base, make(Cached, { name: 'a' }))).to.eql(make(Base, { name: 'a' }));
    expect(() => copyOf(Base, make(Counted, { name: 'a' }))).to.throw(/would lose "count"/);
  });

  it("goes by the nearest class's decorator", () => {
    @Encodable()
    class Nameless extends Account {
      @Transient() name = '';
      @Field(t.map(t.string, t.int)) cache = new Map();
    }
    expect(encoderFor(Nameless).schema.fields.map(({ name }) => name)).to.eql(['cache']);
  });

  it('stays out of a Kryo cell', () => {
    @Kryo()
    class Session {
      user = 'a';
      @Transient() onClose = () => 1;
    }
    expect({ ...(copyOf(Session, new Session()) as Session) }).to.eql({ user: 'a' });
  });

  it('refuses a field that is stored too, a class, and missing parentheses', () => {
    @Encodable()
    class Both {
      @Field() @Transient() name: string;
    }
    expect(() => encoderFor(Both)).to.throw(/at name.*both stored and @Transient/);
    expect(() => Transient()(Both, undefined as never)).to.throw(/belongs on a property/);
    expect(() => Reflect.apply(Transient, null, [Both.prototype, 'name'])).to.throw(/needs its parentheses/);
  });

  it('works as a standard decorator', () => {
    const source = `const { Encodable, Field, Transient, t } = rowcast;
      @Encodable() class Base { @Field(t.int) id = 1; }
      class Cached extends Base { @Transient() hits = 3; }
      [Base, new Cached()]`;
    const code = ts.transpile(source, { target: ts.ScriptTarget.ES2022 });

    const [Base, cached] = runInThisContext(`(rowcast) => {${code.replace(/\[Base, new/, 'return $&')}}`)(rowcast);
    expect(copyOf(Base, cached)).to.eql(new Base());
  });
});

describe('a getter that the constructor defines with no setter', () => {
  it('is refused when it is written, and no constructor runs for that', () => {
    let made = 0;
    @Encodable()
    class Fixed {
      @Field(t.int) id: number;
      constructor() {
        made++;
        Object.defineProperty(this, 'id', { get: () => 7, enumerable: true });
      }
    }
    expect(() => encoderFor(Fixed).toIPC([new Fixed()])).to.throw(/at id.*no setter/);
    expect(made).to.equal(1);
  });
});
