import { recordClass, type ClassRecord } from '../lib/registry/metadata';
import { checkNaming } from '../lib/registry/naming';
import type { Naming } from '../lib/schema/naming';
import { checkAliasList } from '../lib/types/aliases';
import type { Class } from '../lib/types/plan';
import type { TypeLike } from '../lib/types/type';
import { checkCall } from './member';

/** The data of a `T`, without its methods. */
type DataOf<T> = { [K in keyof T as T[K] extends (...args: never) => unknown ? never : K]: T[K] };

/** How a class is stored and built. */
export interface EncodableOptions<T = unknown> {
  /** The name that families and Kryo store. Default: the class's name, which a minifier or a rename would change. */
  readonly name?: string;
  /** Former names in families and Kryo cells. They are read, and never written. */
  readonly aliases?: readonly string[];
  /** Builds an instance from the decoded fields, by their property names. */
  create?(fields: DataOf<T>): T;
  /** Gives a class or a struct, or a list of them, whose fields count as if a parent had declared them. */
  readonly inherit?: () => TypeLike | readonly TypeLike[];
  /** Names the columns of this class and its subclasses, inherited ones too. A field's own `name` wins. */
  readonly naming?: Naming;
}

/** Stores a class as a struct of its decorated fields: inherited ones first, then in the order of declaration. */
export function Encodable<T>(
  options: EncodableOptions<T> = {},
): (target: Class<T>, context?: { readonly kind: 'class' }) => void {
  checkCall('Encodable', options, ['name', 'aliases', 'create', 'inherit', 'naming']);
  checkAliasList(options.aliases);
  checkNaming(options.naming);
  return (target) => recordClass(target, { encodable: options as ClassRecord['encodable'] });
}
