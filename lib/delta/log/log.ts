import { invalidArgument } from '../../errors/arguments';
import { InputFile } from '../../files/input-file';
import { isLocation } from '../../files/read/locate';
import { badLocation } from '../../storage/errors';
import { inFolder } from '../../storage/location';
import { placeOf, type Place, type PlaceOptions } from '../../storage/place';
import { parseActions, type Action } from './actions';

export const LOG_FOLDER = '_delta_log';
export const CHECKPOINT_HINT = `${LOG_FOLDER}/_last_checkpoint`;

/** A complete checkpoint. */
export interface Checkpoint {
  readonly version: number;
  /** Relative to the table. */
  readonly paths: readonly string[];
}

/** The files of the log, from some version on. */
export interface Listing {
  /** Oldest first. */
  readonly commits: readonly number[];
  /** Newest first. */
  readonly checkpoints: readonly Checkpoint[];
}

export interface Commit {
  readonly actions: Action[];
  readonly modifiedAt: number | undefined;
}

const PROBES_A_ROUND = 16;
const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})\.parquet|\.parquet|\.[\da-f-]{36}\.(?:json|parquet))$/;

/** The path of a version's file, relative to the table. */
export function logPath(version: number, ending = '.json'): string {
  return `${LOG_FOLDER}/${digitsOf(version)}${ending}`;
}

function digitsOf(version: number): string {
  return String(version).padStart(20, '0');
}

/** The files in a table's `_delta_log`. */
export class Log {
  readonly place: Place;

  constructor(table: string | URL, options: PlaceOptions) {
    if (!isLocation(table)) throw invalidArgument('the path or URL of a Delta table', table);
    this.place = placeOf(table, options);
    if (this.place.storage.list === undefined) {
      throw badLocation(
        this.place.location,
        'A Delta table needs a storage that can list its log, and this one cannot.',
      );
    }
  }

  locationOf(path: string): string {
    return inFolder(this.place.location, path);
  }

  /** The options that reach the table's other files. */
  get reach(): PlaceOptions {
    return { ...this.place.options, storage: this.place.storage };
  }

  /** A checkpoint in several parts counts only if all are there. */
  async list(first?: number): Promise<Listing> {
    const { storage, options } = this.place;
    const from = first === undefined ? undefined : digitsOf(first);
    const names = (await storage.list!(this.locationOf(LOG_FOLDER), { ...options, from })) ?? [];
    const commits: number[] = [];
    const groups = new Map<string, { version: number; paths: string[]; parts: number }>();
    for (const name of names.filter((name) => name >= (from ?? '')).sort()) {
      if (COMMIT.test(name)) commits.push(parseInt(name));
      const [, version, parts] = CHECKPOINT.exec(name) ?? [];
      if (version === undefined) continue;
      const key = parts === undefined ? name : version + parts;
      if (!groups.has(key)) groups.set(key, { version: Number(version), paths: [], parts: Number(parts ?? 1) });
      groups.get(key)!.paths.push(`${LOG_FOLDER}/${name}`);
    }
    return {
      commits,
      checkpoints: [...groups.values()].filter(({ paths, parts }) => paths.length === parts).reverse(),
    };
  }

  /**
   * The same, from a checkpoint on, by asking for names. A disk cannot list part of a folder, and an append must not
   * cost more as the log grows. Undefined unless the checkpoint and its commit are there: a log is cleaned from its
   * start, so the later commits then are too. A gap is seen if it is shorter than one round.
   */
  async probeFrom(version: number): Promise<Listing | undefined> {
    const paths = [logPath(version, '.checkpoint.parquet')];
    if (!(await this.has(paths[0])) || !(await this.has(logPath(version)))) return undefined;
    const commits = [version];
    for (let known = 0; known < commits.length;) {
      known = commits.length;
      const round = Array.from({ length: PROBES_A_ROUND }, (_, index) => commits.at(-1)! + 1 + index);
      const found = await Promise.all(round.map((next) => this.has(logPath(next))));
      commits.push(...round.filter((_, index) => found[index]));
    }
    return { commits, checkpoints: [{ version, paths }] };
  }

  async hasVersion(version: number): Promise<boolean> {
    return (await this.has(logPath(version))) || this.has(logPath(version, '.checkpoint.parquet'));
  }

  private async has(path: string): Promise<boolean> {
    const file = await this.place.storage.open(this.locationOf(path), this.place.options);
    await file?.close?.();
    return file !== undefined;
  }

  /** The version of a recent checkpoint. It is only a hint, and may be missing, stale or damaged. */
  async hintedVersion(): Promise<number | undefined> {
    const hint = await this.read(CHECKPOINT_HINT).catch(() => undefined);
    try {
      const { version } = JSON.parse(new TextDecoder().decode(hint?.bytes));
      return Number.isSafeInteger(version) && version >= 0 ? version : undefined;
    } catch {
      return undefined;
    }
  }

  /** Undefined if there is no such version. */
  commit(version: number): Promise<Commit | undefined> {
    return this.readActions(logPath(version));
  }

  async readActions(path: string): Promise<Commit | undefined> {
    const file = await this.read(path);
    return file && { actions: parseActions(this.locationOf(path), file.bytes), modifiedAt: file.modifiedAt };
  }

  private async read(path: string): Promise<{ bytes: Uint8Array; modifiedAt: number | undefined } | undefined> {
    const { storage, options } = this.place;
    const stored = await storage.open(this.locationOf(path), options);
    if (stored === undefined) return undefined;
    const file = new InputFile(stored, options.signal);
    const bytes = await file.slice(0, file.byteLength).finally(() => file.close());
    return { bytes, modifiedAt: stored.modifiedAt };
  }
}
