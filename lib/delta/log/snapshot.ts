import type { Action, Add, Domain, Metadata, Protocol, Remove, Txn } from './actions';
import type { TablePaths } from './paths';

/** How much of a table's state is wanted: what describes it, its files too, or also the files that it has dropped. */
export type Depth = 'head' | 'files' | 'tombstones';

/** A table at one version. It is built by applying actions, oldest first. */
export class Snapshot {
  version = -1;
  protocol!: Protocol;
  metadata!: Metadata;
  readonly txns = new Map<string, Txn>();
  readonly domains = new Map<string, Domain>();
  /** By path. */
  readonly files = new Map<string, Add>();
  readonly tombstones = new Map<string, Remove>();

  constructor(
    readonly paths: TablePaths,
    readonly depth: Depth,
  ) {}

  property(name: string): string | undefined {
    return this.metadata.configuration?.[name] ?? undefined;
  }

  isOn(property: string): boolean {
    return this.property(property)?.toLowerCase() === 'true';
  }

  applyCommit(actions: readonly Action[]): void {
    for (const action of actions) this.apply(action);
    this.version++;
  }

  apply({ add, remove, protocol, metaData, txn, domainMetadata }: Action): void {
    if (protocol) this.protocol = protocol;
    if (metaData) this.metadata = metaData;
    if (txn) this.txns.set(txn.appId, txn);
    if (domainMetadata?.removed) this.domains.delete(domainMetadata.domain);
    else if (domainMetadata) this.domains.set(domainMetadata.domain, domainMetadata);
    if (this.depth === 'head') return;
    if (add) {
      const path = this.paths.pathOf(add.path);
      this.files.set(path, add);
      if (this.tombstones.size > 0) this.tombstones.delete(vectorId(add) + path);
    }
    if (remove) {
      const path = this.paths.pathOf(remove.path);
      // A commit may add a file with a new deletion vector before it removes the file with its old one.
      const current = this.files.get(path);
      if (current !== undefined && vectorId(current) === vectorId(remove)) this.files.delete(path);
      if (this.depth === 'tombstones') this.tombstones.set(vectorId(remove) + path, remove);
    }
  }
}

/** With its path, this is a file's identity. */
function vectorId({ deletionVector: vector }: Add | Remove): string {
  return vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}\0` : '\0';
}
