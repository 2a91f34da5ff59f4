import { Row, type Cell } from '../schema/row';
import { duplicatedKey, nullKey } from '../types/maps';
import type { MapPlan, Plan } from '../types/plan';
import type { ToCell } from './loops/struct-loops';

export type KeyCheck = (key: unknown) => void;

const KEPT_APART: readonly string[] = ['string', 'boolean', 'byte', 'short', 'int', 'long', 'double'];

/** Whether values that differ in a `Map` or a `Set` are sure to differ in the column too. */
export function isKeptApart(plan: Plan): boolean {
  return plan.kind === 'leaf' && KEPT_APART.includes(plan.type.kind);
}

/** Gives a function that starts the check of one map: that no key is null, and no two are equal once encoded. */
export function keyCheckFor({ key: plan }: MapPlan, toCell: ToCell): () => KeyCheck {
  if (isKeptApart(plan)) return () => checkPresent;
  return () => {
    const seen = new Set<string>();
    return (key) => {
      checkPresent(key);
      if (seen.size === seen.add(identityOf(toCell(key))).size) throw duplicatedKey();
    };
  };
}

function checkPresent(key: unknown): void {
  if (key === null || key === undefined) throw nullKey();
}

/** A text that two cells of one type share only when they are equal. */
function identityOf(cell: Cell): string {
  if (cell instanceof Row) return identityOf(cell.values as Cell[]);
  if (cell instanceof Map) return identityOf([...cell]);
  if (Array.isArray(cell)) return `[${cell.map(identityOf).join()}]`;
  if (cell instanceof Uint8Array) return `[${cell.join()}]`;
  return typeof cell === 'string' ? JSON.stringify(cell) : String(cell);
}
