import { within } from '../../errors/fault';
import type { Cell } from '../../schema/row';
import type { StructPlan } from '../../types/plan';
import { blankOf, checkShape, finished, getField, setField, stepTo } from '../../types/shape';
import type { StructLoops } from './contract';

/** The loops for runtimes that forbid code generation. */
export function interpretedLoops(plan: StructPlan): StructLoops {
  const { shape, fields } = plan;
  return {
    writer: (parts) => (index, value) => {
      checkShape(plan, value);
      let at = 0;
      try {
        for (; at < fields.length; at++) parts[at](index, getField(shape, fields[at], value));
      } catch (thrown) {
        throw within(stepTo(shape, fields[at]), thrown);
      }
    },
    cells: (parts) => (value) => {
      checkShape(plan, value);
      const cells: Cell[] = [];
      try {
        for (const field of fields) cells.push(parts[cells.length](getField(shape, field, value)));
      } catch (thrown) {
        throw within(stepTo(shape, fields[cells.length]), thrown);
      }
      return cells;
    },
    reader: (parts) => (index) => {
      const value = blankOf(shape);
      let at = 0;
      try {
        for (; at < fields.length; at++) {
          const part = parts[at];
          setField(fields[at], value, typeof part === 'function' ? part(index) : part[index]);
        }
      } catch (thrown) {
        throw within(fields[at].column, thrown);
      }
      return finished(shape, value);
    },
  };
}
