import type { ByteRange } from '../../arrow/ipc/framing';
import type { Chunk } from './footer';
import type { RowRange } from './ranges';
import { countIn, listOf, structOf, thriftIn, type Figures, type Thrift } from './statistics';
import { holdsStruct } from './thrift';

// The page index only saves work. One that is damaged or at odds with its chunk is not used.

/** One data page of a chunk. */
export interface PagePlace {
  readonly bytes: ByteRange;
  readonly rows: RowRange;
}

/** The pages in an OffsetIndex. Each ends where the next starts, since writers disagree on what a page's size counts. */
export function pagesIn(index: Uint8Array, chunk: Chunk, firstPage: number, rows: number): PagePlace[] | undefined {
  const locations = listOf(parsed(index).field_1).map(structOf);
  const offsets = [...locations.map(({ field_1 }) => countIn(field_1) ?? NaN), chunk.start + chunk.size];
  const firstRows = [...locations.map(({ field_3 }) => countIn(field_3) ?? NaN), rows];
  const pages = locations.map((_, at) => ({
    bytes: { start: offsets[at], end: offsets[at + 1] },
    rows: { start: firstRows[at], end: firstRows[at + 1] },
  }));
  const ascend = pages.every(({ bytes, rows }) => bytes.start < bytes.end && rows.start < rows.end);
  return pages.length > 0 && ascend && firstRows[0] === 0 && offsets[0] >= firstPage ? pages : undefined;
}

/** The figures of each page in a ColumnIndex. */
export function figuresIn(index: Uint8Array, pages: readonly PagePlace[]): Figures[] | undefined {
  const stored = parsed(index);
  const [areNull, mins, maxes] = [stored.field_1, stored.field_2, stored.field_3].map(listOf);
  if ([areNull, mins, maxes].some(({ length }) => length !== pages.length)) return undefined;
  const [nulls, nans] = [stored.field_5, stored.field_8].map((counts) =>
    listOf(counts).length === pages.length ? listOf(counts) : [],
  );
  // Some writers mark a page as null when they merely have no bounds for it, so only its count says that it is.
  return areNull.map((isNull, at) => ({
    min: isNull ? undefined : mins[at],
    max: isNull ? undefined : maxes[at],
    nulls: nulls[at],
    nans: nans[at],
  }));
}

function parsed(bytes: Uint8Array): Thrift {
  try {
    return holdsStruct(bytes) ? thriftIn(bytes) : {};
  } catch {
    return {};
  }
}
