import { asFault, within, wrongType, type Fault } from '../errors/fault';
import type { PathStep } from '../errors/path';
import { entriesOf } from '../types/maps';
import type { Plan } from '../types/plan';
import { checkShape, getField, isAbsent, stepTo } from '../types/shape';
import { cellWriter } from './cells';
import { keyCheckFor } from './map-keys';
import { checkDistinct } from './set-elements';

/** Every fault in a value. The writers stop at the first; this walk applies the same rules and goes on. */
export function findFaults(plan: Plan, value: unknown): Fault[] {
  return catching(() => {
    switch (plan.kind) {
      case 'leaf':
        cellWriter(plan)(value);
        return [];
      case 'nullable':
        return isAbsent(plan.absent, value) ? [] : findFaults(plan.inner, value);
      case 'mapped':
        return findFaults(plan.inner, plan.apply(value));
      case 'union':
        return findFaults(plan.variants[plan.variantOf(value)].plan, value);
      case 'struct':
        checkShape(plan, value);
        return plan.fields.flatMap((field) =>
          under(stepTo(plan.shape, field), () => findFaults(field.plan, getField(plan.shape, field, value))),
        );
      case 'array':
        if (!Array.isArray(value)) throw wrongType('an array', value);
        return [
          ...catching(() => (checkDistinct(plan, value), [])),
          ...[...value.keys()].flatMap((index) => under(index, () => findFaults(plan.element, value[index]))),
        ];
      case 'map': {
        const checkKey = keyCheckFor(plan, cellWriter(plan.key))();
        return entriesOf(plan, value).flatMap(([key, entry]) => [
          ...under({ key }, () => (checkKey(key), findFaults(plan.key, key))),
          ...under({ key }, () => findFaults(plan.value, entry)),
        ]);
      }
    }
  });
}

function under(step: PathStep, find: () => Fault[]): Fault[] {
  return catching(find).map((fault) => within(step, fault));
}

function catching(find: () => Fault[]): Fault[] {
  try {
    return find();
  } catch (thrown) {
    return [asFault(thrown)];
  }
}
