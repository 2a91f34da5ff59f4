/** Rows of one row group, from `start` up to `end`. A range of bytes has the same form. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

export function lengthOf(ranges: readonly RowRange[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** The same ascending ranges, with neighbours made one and empty ones gone. */
export function joinRanges(ranges: readonly RowRange[]): RowRange[] {
  const joined: RowRange[] = [];
  for (const { start, end } of ranges) {
    if (start < end) joined.push({ start: joined.at(-1)?.end === start ? joined.pop()!.start : start, end });
  }
  return joined;
}

/** The items that have a row in one of `wanted`. Both ascend. */
export function overlapping<T>(items: readonly T[], wanted: readonly RowRange[], rowsOf: (item: T) => RowRange): T[] {
  let next = 0;
  return items.filter((item) => {
    const { start, end } = rowsOf(item);
    while (next < wanted.length && wanted[next].end <= start) next++;
    return next < wanted.length && wanted[next].start < end;
  });
}
