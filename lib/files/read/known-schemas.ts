import * as meanings from '../../schema/meanings';
import type { Schema } from '../../schema/schema';

const MOST_KNOWN = 32;

/** These look like plain types, and are told apart by their identity. */
const MEANINGS = new Map<unknown, string>(Object.entries(meanings).map(([name, type]) => [type, name]));

/**
 * Gives one object for all schemas that are alike in everything. Encoders, their generated code and the matches of
 * columns are kept by that object, so the files of a folder share them.
 */
export class KnownSchemas {
  private readonly byText = new Map<string, Schema>();
  private last: Schema | undefined;

  firstLike(schema: Schema): Schema {
    if (schema === this.last) return schema;
    const text = JSON.stringify(schema.type, (_, part) => MEANINGS.get(part) ?? part);
    if (!this.byText.has(text)) {
      if (this.byText.size === MOST_KNOWN) this.byText.clear();
      this.byText.set(text, schema);
    }
    return (this.last = this.byText.get(text)!);
  }
}
