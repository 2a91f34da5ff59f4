import type { Expression, ExpressionOf } from '../../query/expression';
import { decimal, isFloating, isInteger, numberTypeOf, scaleOf } from '../../query/numbers';
import { MAX_DECIMAL_PRECISION, type DecimalType } from '../../schema/data-type';
import { constant } from './constants';
import type { Dialect } from './stage';
import { apply, castTo, choice, failure, type Term } from './syntax';

// Without ANSI mode, Spark wraps around or gives null where a result does not fit. There these ask for the null, and
// turn one that no operand accounts for into a failure.

const NULL_ON_OVERFLOW = { '+': 'try_add', '-': 'try_subtract', '*': 'try_multiply', '/': '/', '%': '%' };

/** How many digits a server that does not `divideInFull` adds to those of the dividend. */
const DIGITS_GAINED = 4;

/** A whole tree of arithmetic, with one check. It ends at what is no arithmetic, or `isOperand`. */
export function calculation(
  root: ExpressionOf<'arithmetic'>,
  dialect: Dialect,
  translate: (operand: Expression) => Term,
  isOperand: (part: Expression) => boolean,
): Term {
  const operands: Term[] = [];
  let isChecked = false;
  const build = (part: Expression): Term => {
    if (part.kind !== 'arithmetic' || isOperand(part)) {
      const term = translate(part);
      if (part.kind !== 'literal' || part.cell === null) operands.push(term);
      return term;
    }
    const { operator } = part;
    const type = numberTypeOf(part.plan)!;
    const [left, right] = part.args.map(build);
    isChecked ||= !dialect.isStrict && (!isFloating(type) || operator === '/' || operator === '%');
    if (operator === '/' && type.kind === 'decimal' && !dialect.dividesInFull) {
      return quotient(left, part.args[0], right, type);
    }
    const name = !dialect.isStrict && isInteger(type) ? NULL_ON_OVERFLOW[operator] : operator;
    const result = apply(name, left, right);
    return type.kind === 'decimal' || part === root ? castTo(result, type) : result;
  };
  const result = build(root);
  if (!isChecked) return result;
  const checked = apply('coalesce', result, failure(`${root.name}(…) overflowed, or divided by zero.`));
  const nothing = constant(root.plan.type, null);
  return choice(
    operands.map((operand) => [apply('isnull', operand), nothing]),
    checked,
  );
}

/** A `sum` or an `avg`. `call` applies an aggregate function to its column. */
export function total(aggregate: Expression, dialect: Dialect, call: (name: string) => Term): Term {
  const { name, plan, args } = aggregate;
  const type = numberTypeOf(plan)!;
  if (isFloating(type) || dialect.isStrict) return castTo(call(name), type);
  let result = castTo(call(name === 'sum' ? 'try_sum' : name), type);
  if (name === 'avg' && type.kind === 'decimal' && !dialect.dividesInFull) {
    result = quotient(call('try_sum'), args[0], castTo(call('count'), decimal(20, 0)), type);
  }
  const hasValues = apply('>', call('count'), constant({ kind: 'long' }, 0n));
  return apply('when', hasValues, apply('coalesce', result, failure(`${name}(…) overflowed.`)));
}

/** Gives the dividend, whose scale is that of `model`, enough digits for a quotient that can be rounded. */
function quotient(dividend: Term, model: Expression, divisor: Term, type: DecimalType): Term {
  const scale = Math.max(scaleOf(numberTypeOf(model.plan)), type.scale + 1 - DIGITS_GAINED);
  return castTo(apply('/', castTo(dividend, decimal(MAX_DECIMAL_PRECISION, scale)), divisor), type);
}
