import { Fault } from '../errors/fault';
import { describe } from '../errors/path';
import { hidesState } from '../types/hidden-state';
import type { AnyClass, Plan } from '../types/plan';
import type { KryoClass, KryoClasses } from '../types/type';
import { decoratedClasses, fieldsOf, recordsRevision } from './metadata';
import type { Scope } from './scope';
import { storedName, warnIfContested, warnIfMinified } from './stored-names';

/** The classes that a scope lets Kryo revive: all that are decorated or registered, now or later. */
export class KryoClassTable implements KryoClasses {
  private revision = -1;
  private names = new Map<unknown, string>();
  private givenNames = new Map<AnyClass, string | undefined>();
  private classes = new Map<string, AnyClass[]>();
  private outranked = new Map<string, AnyClass[]>();
  private entries = new Map<string, KryoClass>();

  constructor(
    private readonly scope: Scope,
    private readonly planOf: (type: unknown) => Plan,
  ) {}

  byPrototype(prototype: object): KryoClass | undefined {
    this.refresh();
    const name = this.names.get(prototype);
    const entry = name === undefined ? undefined : this.byName(name);
    if (entry !== undefined && entry.target.prototype !== prototype) throw sharedName(entry.name);
    return entry;
  }

  byName(name: string): KryoClass | undefined {
    this.refresh();
    return this.entries.get(name) ?? this.enter(name);
  }

  /** A name stays with the first class that used it, so that one declared later cannot take over its cells. */
  private enter(name: string): KryoClass | undefined {
    const owner = this.scope.kryoOwnerOf(name);
    const [target, rival] = owner ? [owner] : (this.classes.get(name) ?? []);
    if (rival !== undefined) throw sharedName(name);
    if (target === undefined) return undefined;
    this.scope.claimKryoName(name, target);
    if (owner === undefined) warnIfContested(name, target, this.outranked.get(name)?.[0]);
    if (this.givenNames.get(target) === undefined) warnIfMinified([target]);
    const hides = fieldsOf(target).some((field) => field.needsConstructor) || hidesState(target.prototype!);
    const entry = { name, target, hidesState: hides, injection: this.injectionOf(target) };
    this.entries.set(name, entry);
    return entry;
  }

  private refresh(): void {
    const revision = this.scope.revision + recordsRevision();
    if (revision === this.revision) return;
    this.revision = revision;
    const marked = [...decoratedClasses()].flatMap(([target, { kryo }]) =>
      kryo ? [[target, kryo.name] as const] : [],
    );
    const chosen = new Map([...marked, ...this.scope.registeredKryoNames()]);
    const all = [...new Set([...decoratedClasses().keys(), ...this.scope.registeredClasses(), ...chosen.keys()])];
    const nameOf = (target: AnyClass): string => chosen.get(target) ?? storedName(target);
    this.names = new Map(all.map((target) => [target.prototype, nameOf(target)]));
    // A class that was chosen for Kryo keeps its name against one that merely has an encoding.
    this.classes = new Map([...groupBy(all, nameOf), ...groupBy(chosen.keys(), nameOf)]);
    this.outranked = groupBy(
      all.filter((target) => !this.classes.get(nameOf(target))!.includes(target)),
      nameOf,
    );
    this.givenNames = chosen;
    this.entries = new Map();
  }

  private injectionOf(target: AnyClass): KryoClass['injection'] {
    const type = this.scope.typeFor(target);
    const plan = type === undefined ? undefined : this.planOf(type);
    return plan?.kind === 'mapped' && !plan.isOpaque ? plan : undefined;
  }
}

function groupBy(classes: Iterable<AnyClass>, nameOf: (target: AnyClass) => string): Map<string, AnyClass[]> {
  const groups = new Map<string, AnyClass[]>();
  for (const target of classes) groups.set(nameOf(target), [...(groups.get(nameOf(target)) ?? []), target]);
  return groups;
}

function sharedName(name: string): Fault {
  const reason = `Several classes are named ${describe(name)}. Name them apart, with @Kryo({ name }) or registry.registerKryo(Class, name).`;
  return new Fault('INVALID_TYPE', reason);
}
