import type { MappedPlan } from './plan';

/** How a value is spelled in plain objects, where that is not as it is stored. */
export interface PlainForm {
  /** Takes a value that has been checked. */
  readonly write: (value: unknown) => unknown;
  /** What it gives is then checked. */
  readonly read: (plain: unknown) => unknown;
}

export interface SpelledPlan extends MappedPlan {
  readonly plain?: PlainForm;
}
