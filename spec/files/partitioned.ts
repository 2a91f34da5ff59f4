import { t } from 'rowcast';

export const Sale = t.struct({
  id: t.int,
  tags: t.array(t.string),
  'the place': t.nullable(t.string),
  day: t.date,
  shard: t.int,
});

export const partitionBy = ['the place', 'day', 'shard'] as const;

const PLACES = [
  ...['..', '.', 'a/b=c%20', '../x', ' a+b ', 'end.', '東京😀', 'é%C3%A9', 'line\nbreak', 'NULL', 'null'],
  ...['*?[a]{b}', `\\:"'<>|#&^`, '_x', 'x'.repeat(245), null],
];

/** Rows whose partition values are hard to put in the name of a folder. */
export const sales = PLACES.map((place, id) => ({
  id,
  tags: [`tag ${id}`],
  'the place': place,
  day: `2026-01-0${1 + (id % 2)}`,
  shard: (id % 3) - 1,
}));
