import { MessageHeader } from 'apache-arrow';
import { Schema } from '../../schema/schema';
import { childrenOf, layoutOfField, type Layout } from '../layout';
import { corrupt } from '../limits';
import { parseSchema } from './fields';
import type { FlatTable } from './flatbuffer';
import { END_MARKER_KEY, parseMessage, startsWith } from './framing';

/** All that the schema of a stream or file tells its reader. */
export interface Header {
  readonly schema: Schema;
  readonly layouts: readonly Layout[];
  /** The layout of each dictionary's values, by id. */
  readonly dictionaries: ReadonlyMap<number, Layout>;
  readonly metadata: ReadonlyMap<string, string>;
  readonly needsEndMarker: boolean;
}

export function parseHeader(table: FlatTable): Header {
  const arrowSchema = parseSchema(table);
  const layouts = arrowSchema.fields.map(layoutOfField);
  return {
    schema: Schema.fromArrow(arrowSchema),
    layouts,
    dictionaries: dictionariesIn(layouts),
    metadata: arrowSchema.metadata,
    needsEndMarker: arrowSchema.metadata.has(END_MARKER_KEY),
  };
}

/** The dictionaries that some columns use, at any depth. */
export function dictionariesIn(layouts: readonly Layout[], found = new Map<number, Layout>()): Map<number, Layout> {
  for (const layout of layouts) {
    dictionariesIn(layout.kind === 'dictionary' ? [layout.values] : childrenOf(layout), found);
    if (layout.kind !== 'dictionary') continue;
    const other = found.get(layout.id);
    if (other !== undefined && JSON.stringify(other) !== JSON.stringify(layout.values)) {
      throw corrupt(`dictionary ${layout.id} has two types`);
    }
    found.set(layout.id, layout.values);
  }
  return found;
}

const MOST_REMEMBERED = 32;
const LARGEST_REMEMBERED = 2 ** 16;

/** Newest first. A service reads many small streams with a few schemas, and parsing one costs more than ten rows. */
const remembered: { readonly metadata: Uint8Array; readonly header: Header }[] = [];

/** The header in a stream's first message. Equal bytes give the same object, so callers may cache by its schema. */
export function headerIn(metadata: Uint8Array): Header {
  for (const known of remembered) {
    if (known.metadata.length === metadata.length && startsWith(metadata, known.metadata)) return known.header;
  }
  const { type, header: table, body } = parseMessage(metadata, 0, Infinity);
  if (type !== MessageHeader.Schema || body.end > 0) throw corrupt('it does not start with a schema');
  const header = parseHeader(table);
  if (metadata.length <= LARGEST_REMEMBERED) {
    remembered.unshift({ metadata: metadata.slice(), header });
    remembered.splice(MOST_REMEMBERED);
  }
  return header;
}
