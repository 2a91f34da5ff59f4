import { checkOptions, invalidArgument } from '../../errors/arguments';

/** Options of `fromPlain` and `toPlain`. They mean what they do in class-transformer. */
export interface PlainOptions {
  /** Turns on the `@Expose` and `@Transform` decorators of these groups. */
  readonly groups?: readonly string[];
  /** Leaves out the decorators whose `since` and `until` do not span this version. */
  readonly version?: number;
  /** Leaves out properties that have neither `@Field` nor `@Expose`. Default: true. */
  readonly excludeExtraneousValues?: boolean;
  /** Keeps the initial value of an `@Expose` property that the data lacks. Default: false. */
  readonly exposeDefaultValues?: boolean;
}

const BOOLEAN = { wanted: 'a boolean', test: (value: unknown): boolean => typeof value === 'boolean' };

const OPTION_CHECKS = new Map<string, typeof BOOLEAN>([
  [
    'groups',
    {
      wanted: 'an array of strings',
      test: (value) => Array.isArray(value) && value.every((group) => typeof group === 'string'),
    },
  ],
  ['version', { wanted: 'a number', test: Number.isFinite }],
  ['excludeExtraneousValues', BOOLEAN],
  ['exposeDefaultValues', BOOLEAN],
]);

export function checkPlainOptions(options?: PlainOptions): PlainOptions {
  // `values.map(encoder.toPlain)` passes an index.
  if (options === undefined || typeof options === 'number') return {};
  for (const [name, value] of Object.entries(checkOptions(options, [...OPTION_CHECKS.keys()]))) {
    if (value !== undefined && !OPTION_CHECKS.get(name)!.test(value))
      throw invalidArgument(`${OPTION_CHECKS.get(name)!.wanted} as ${name}`, value);
  }
  return options;
}
