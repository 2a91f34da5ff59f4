import { within } from '../../errors/fault';
import { Row } from '../../schema/row';
import type { FieldPlan, StructPlan } from '../../types/plan';
import { blankOf, checkShape, stepTo } from '../../types/shape';
import type { FieldSource, StructLoops } from './contract';

// The loops of `interpreted.ts`, unrolled for one struct, so that each property access and each call sees one target.
// Property names enter the source only as JSON string literals, and nothing else of the user's enters it.

let sources = 0;

export function generatedLoops(plan: StructPlan): StructLoops {
  let writer: StructLoops['writer'] | undefined;
  let cells: StructLoops['cells'] | undefined;
  let read: ((parts: readonly FieldSource[], index: number) => unknown) | undefined;
  const valueSteps = plan.fields.map((field) => stepTo(plan.shape, field));
  const columnSteps = plan.fields.map(({ column }) => column);
  return {
    writer: (parts) => (writer ??= compile<StructLoops['writer']>(plan, valueSteps, writerSource(plan)))(parts),
    cells: (parts) => (cells ??= compile<StructLoops['cells']>(plan, valueSteps, cellsSource(plan)))(parts),
    reader(parts) {
      // Readers are bound anew for each batch. One lasting function keeps its optimised code; a new one might not.
      const loop = (read ??= compile<NonNullable<typeof read>>(plan, columnSteps, readerSource(plan)));
      return (index) => loop(parts, index);
    },
  };
}

function compile<F>(plan: StructPlan, steps: readonly unknown[], source: string): F {
  const { shape, fields } = plan;
  const Target = shape.kind === 'class' ? shape.target : undefined;
  const scope = { plan, shape, fields, steps, Target, within, checkShape, blankOf, Row };
  // The engine shares code, and what it learned about types, between equal sources. The number keeps them apart.
  return new Function(...Object.keys(scope), `'use strict'; return ${source}; // ${sources++}`)(
    ...Object.values(scope),
  );
}

function writerSource(plan: StructPlan): string {
  return `(parts) => {
    ${partConstants(plan)}
    return (index, value) => {
      ${shapeCheck(plan)}
      ${eachField(plan.fields, (field, at) => `part${at}(index, ${getter(plan, field, at)});`)}
    };
  }`;
}

function cellsSource(plan: StructPlan): string {
  return `(parts) => {
    ${partConstants(plan)}
    return (value) => {
      ${shapeCheck(plan)}
      const cells = ${nulls(plan)};
      ${eachField(plan.fields, (field, at) => `cells[${at}] = part${at}(${getter(plan, field, at)});`)}
      return cells;
    };
  }`;
}

function readerSource(plan: StructPlan): string {
  return `(parts, index) => {
    const value = ${blank(plan)};
    let part, held;
    ${eachField(plan.fields, (field, at) => setter(field, at, `(typeof (part = parts[${at}]) === 'function' ? part(index) : part[index])`))}
    return ${finished(plan)};
  }`;
}

function partConstants({ fields }: StructPlan): string {
  return fields.map((_, at) => `const part${at} = parts[${at}];`).join('\n');
}

function nulls({ fields }: StructPlan): string {
  return `[${fields.map(() => 'null').join()}]`;
}

function eachField(fields: readonly FieldPlan[], statement: (field: FieldPlan, at: number) => string): string {
  return `let at = 0;
    try {
      ${fields.map((field, at) => `at = ${at}; ${statement(field, at)}`).join('\n')}
    } catch (thrown) {
      throw within(steps[at], thrown);
    }`;
}

function shapeCheck({ shape }: StructPlan): string {
  return `${shape.kind === 'class' && !shape.checkInstance ? 'if (value?.constructor !== Target) ' : ''}checkShape(plan, value);`;
}

function getter({ shape }: StructPlan, { key, access }: FieldPlan, at: number): string {
  if (access !== undefined) return `fields[${at}].access.get(value)`;
  return `${shape.kind === 'row' ? 'value.values' : 'value'}[${JSON.stringify(key)}]`;
}

function setter({ key, access, plan, default: fill }: FieldPlan, at: number, read: string): string {
  if (access !== undefined) return `fields[${at}].access.set(value, ${read});`;
  const property = `value[${JSON.stringify(key)}]`;
  const mayBeUndefined = fill !== undefined || plan.kind === 'mapped' || plan.kind === 'nullable';
  if (!mayBeUndefined || typeof key === 'number') return `${property} = ${read};`;
  return `if ((held = ${read}) !== undefined || ${property} !== undefined) ${property} = held;`;
}

function blank(plan: StructPlan): string {
  const { shape } = plan;
  if (shape.kind === 'tuple' || shape.kind === 'row') return nulls(plan);
  if (shape.kind === 'class') return shape.construct === 'new' ? 'new Target()' : 'blankOf(shape)';
  return shape.tag ? `{ [${JSON.stringify(shape.tag.key)}]: ${JSON.stringify(shape.tag.value)} }` : '{}';
}

function finished({ shape }: StructPlan): string {
  if (shape.kind === 'row') return 'new Row(shape.schema, value)';
  return shape.kind === 'class' && typeof shape.construct === 'function' ? 'shape.construct(value)' : 'value';
}
