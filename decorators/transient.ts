import { checkArity } from '../lib/errors/arguments';
import { RowcastError } from '../lib/errors/rowcast-error';
import { markProperty } from '../lib/types/transient';
import type { Member } from './field-check';
import { isOnClass, metadataOf, missingParentheses, type StandardContext } from './member';

/** Says that a property is not stored, on purpose. No check warns of it, and no subclass is refused for it. */
export function Transient(): (target: unknown, member: Member, descriptor?: unknown) => void {
  if (arguments.length > 1) throw missingParentheses('Transient');
  checkArity('@Transient', 0, arguments.length);
  return (target, member) => {
    if (isOnClass(member))
      throw new RowcastError('INVALID_TYPE', '@Transient() belongs on a property, not on a class.');
    if (typeof member !== 'object') {
      if (typeof target !== 'function') markProperty((target as object).constructor, String(member), true);
      return;
    }
    const context = member as StandardContext;
    if (!context.static) markProperty(metadataOf(context), String(context.name), true);
  };
}
