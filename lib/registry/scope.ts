import type { Naming } from '../schema/naming';
import { binary, boolean, double, long, string, timestamp } from '../types/leaves';
import type { AnyClass } from '../types/plan';
import { recordOf } from './metadata';
import { storedName } from './stored-names';

const BUILT_IN = new Map<unknown, unknown>([
  [String, string],
  [Number, double],
  [BigInt, long],
  [Boolean, boolean],
  [Date, timestamp],
  [Uint8Array, binary],
]);

/** The registrations of one registry, over those of its parent. */
export class Scope {
  private readonly types = new Map<AnyClass, unknown>();
  private readonly kryoNames = new Map<AnyClass, string | undefined>();
  private readonly kryoAliases = new Map<AnyClass, readonly string[]>();
  /** The class that each name stood for when a Kryo cell first held it. */
  private readonly kryoOwners = new Map<string, AnyClass>();
  private changes = 0;

  constructor(
    private readonly parent?: Scope,
    readonly naming: Naming | undefined = parent?.naming,
  ) {}

  /** Grows with every registration here or in a parent, so that caches can tell when they are stale. */
  get revision(): number {
    return this.changes + (this.parent?.revision ?? 0);
  }

  register(target: AnyClass, type: unknown): void {
    this.types.set(target, type);
    this.changes++;
  }

  registerKryo(target: AnyClass, name: string | undefined, aliases: readonly string[]): void {
    this.kryoNames.set(target, name);
    this.kryoAliases.set(target, aliases);
    this.changes++;
  }

  /** The type that stands for the class: the nearest registration, else its `@UDT` or `@Kryo`, else a built-in. */
  typeFor(target: AnyClass): unknown {
    if (this.types.has(target)) return this.types.get(target);
    return this.parent ? this.parent.typeFor(target) : (recordOf(target)?.type ?? BUILT_IN.get(target));
  }

  /** The class that cells of this name belong to. A scope that registers the name itself starts afresh. */
  kryoOwnerOf(name: string): AnyClass | undefined {
    const isOwnName = [...this.kryoNames].some(([target, given]) => (given ?? storedName(target)) === name);
    return this.kryoOwners.get(name) ?? (isOwnName ? undefined : this.parent?.kryoOwnerOf(name));
  }

  /** Ties a name to its class, here and in the parents that know the class in the same way. */
  claimKryoName(name: string, target: AnyClass): void {
    if (!this.kryoOwners.has(name)) this.kryoOwners.set(name, target);
    if (!this.kryoNames.has(target) && !this.types.has(target)) this.parent?.claimKryoName(name, target);
  }

  registeredKryoAliases(target: AnyClass): readonly string[] {
    return this.kryoAliases.get(target) ?? this.parent?.registeredKryoAliases(target) ?? [];
  }

  registeredClasses(): AnyClass[] {
    return [...new Set([...(this.parent?.registeredClasses() ?? []), ...this.types.keys()])];
  }

  registeredKryoNames(): Map<AnyClass, string | undefined> {
    return new Map([...(this.parent?.registeredKryoNames() ?? []), ...this.kryoNames]);
  }
}
