import { expect } from 'chai';
import { Discriminator, Encodable, Field, Injection, Schema, encoderFor, registry, t } from 'rowcast';
import { snakeCase } from '../../lib/schema/naming';
import { expectRoundTrip, make } from '../support/checks';

const columnsOf = (type, from = registry) => from.encoderFor(type).schema.fields.map(({ name }) => name);

describe('naming', () => {
  it('spells snake case as people do', () => {
    const expected = {
      pageURL: 'page_url',
      userIDs: 'user_ids',
      userIDsSeen: 'user_ids_seen',
      HTMLParser: 'html_parser',
      URLIssue: 'url_issue',
      sha256Hash: 'sha256_hash',
      line1: 'line1',
      _privateName: '_private_name',
      already_Snake: 'already_snake',
      größeÄnderung: 'größe_änderung',
    };
    for (const [property, column] of Object.entries(expected)) expect(snakeCase(property)).to.equal(column);
  });

  class Stamped {
    @Field(t.int) createdAt: number;
  }
  @Encodable({ naming: 'snake_case' })
  class Page extends Stamped {
    @Field() pageURL: string;
    @Field({ name: 'ownName' }) someTitle: string;
  }

  it("names inherited fields and a subclass's too, and a field's own name wins", () => {
    @Encodable()
    class Post extends Page {
      @Field() authorName: string;
    }
    expect(columnsOf(Post)).to.eql(['created_at', 'page_url', 'ownName', 'author_name']);
    const page = make(Page, { createdAt: 1, pageURL: 'a', someTitle: 'b' });
    expectRoundTrip(Page, [page]);
    expect(encoderFor(Page).toPlain(page)).to.have.keys('createdAt', 'pageURL', 'someTitle');
  });

  it('stays with fields that are picked or inherited', () => {
    @Encodable({ inherit: () => t.omit(Page, 'createdAt') })
    class Draft {
      @Field() savedBy: string;
    }
    expect(columnsOf(Draft)).to.eql(['page_url', 'ownName', 'savedBy']);
  });

  it('reaches every class and struct of a registry and of its children, but no schema and no injection', () => {
    @Discriminator()
    abstract class Event {}
    @Encodable()
    class Click extends Event {
      @Field(t.struct({ innerPart: t.int })) outerPart: { innerPart: number };
    }
    const shouting = registry.child({ naming: (property) => property.toUpperCase() }).child();
    expect(shouting.encoderFor(Click).schema.toDDL()).to.match(/OUTERPART STRUCT<INNERPART/);
    expect(columnsOf(Event, shouting)).to.eql(['_type', 'OUTERPART']);
    expect(columnsOf(Page, shouting)).to.eql(['created_at', 'page_url', 'ownName']);
    expect(columnsOf(Schema.fromDDL('aB INT'), shouting)).to.eql(['aB']);
    const matrix = Injection.of(
      t.struct({ numRows: t.int }),
      (numRows: number) => ({ numRows }),
      (x) => x.numRows,
    );
    expect(columnsOf(matrix, shouting)).to.eql(['numRows']);
    expect(columnsOf(Click)).to.eql(['outerPart']);
  });

  it('refuses two properties with one column, and a function that gives no name', () => {
    const type = t.struct({ userId: t.int, userID: t.int });
    const under = (naming) => () => registry.child({ naming }).encoderFor(type);
    expect(under('snake_case')).to.throw(/COLUMN_ALREADY_EXISTS.*"user_id": those of userId and userID/);
    expect(under(() => undefined)).to.throw(/naming function gave undefined/);
    expect(under(() => JSON.parse('{'))).to.throw(/USER_CODE_FAILED/);
    expect(under('camel')).to.throw(/'snake_case' or a function/);
    expect(() => Encodable({ naming: 'snake' as never })).to.throw(/'snake_case' or a function/);
  });
});
