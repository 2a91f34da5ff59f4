import { describe, listOf } from '../errors/path';
import type { AnyClass } from '../types/plan';
import { recordOf } from './metadata';

/** The name under which a family or a Kryo cell stores the class, unless Kryo was given one of its own. */
export function storedName(target: AnyClass): string {
  return recordOf(target)?.encodable?.name ?? target.name;
}

/** Whether `storedName` is the class's own name, which a rename or a minifier changes. */
export function isNamedByClass(target: AnyClass): boolean {
  return recordOf(target)?.encodable?.name === undefined;
}

/** One or two characters, three that are neither a word nor an acronym, or the `_Name` that bundlers make. */
const MINIFIED = /^(?:.{0,2}|(?![A-Z][a-z]{2}|[A-Z]{2}[A-Z\d])[\w$]{3}|_.*)$/;

const warned = new WeakSet<AnyClass>();

/** The next build may give such a name to another class, which would then read this one's data. */
export function warnIfMinified(classes: readonly AnyClass[]): void {
  const suspects = classes.filter(
    (target) => isNamedByClass(target) && MINIFIED.test(target.name) && !warned.has(target),
  );
  if (suspects.length === 0) return;
  for (const target of suspects) warned.add(target);
  console.warn(
    `rowcast: data is stored under the class name ${listOf(suspects.map(({ name }) => name))}, which looks minified. ` +
      'Another build may read it as another class. Give @Encodable({ name }) or @Kryo({ name }), or build with --keep-names.',
  );
}

const contested = new WeakSet<AnyClass>();

/** Cells from before the winner was declared may hold the other class, and nothing in them tells. */
export function warnIfContested(name: string, winner: AnyClass, loser: AnyClass | undefined): void {
  if (loser === undefined || contested.has(winner)) return;
  contested.add(winner);
  console.warn(
    `rowcast: Kryo cells named ${describe(name)} are read as ${winner.name}, though ${loser.name} has that name too. ` +
      'If cells of the latter were ever stored, give the former another name.',
  );
}
