import { badLocation } from '../../storage/errors';
import { inFolder } from '../../storage/location';
import type { Place } from '../../storage/place';
import type { NewFile, Storage } from '../../storage/storage';
import { mapAtOnce, REQUESTS_AT_ONCE } from '../tasks';

/** The folder that a write goes to. Paths are relative to it. */
export class TableFolder {
  private readonly storage: Required<Storage>;

  constructor(readonly place: Place) {
    const { storage, location } = place;
    if (!storage.create || !storage.list || !storage.remove) {
      throw badLocation(location, 'A folder needs a storage that can create, list and remove files. Write to another.');
    }
    this.storage = storage as Required<Storage>;
  }

  create(path: string): Promise<NewFile> {
    return this.storage.create(inFolder(this.place.location, path), { ...this.place.options, makeFolders: true });
  }

  /** Writes a file at once. Like `remove`, it goes on after an abort, since both end a write or tidy up after one. */
  async put(path: string, bytes: Uint8Array, ifAbsent = false): Promise<void> {
    const options = { ...this.place.options, signal: undefined, makeFolders: true, ifAbsent };
    await writeWhole(await this.storage.create(inFolder(this.place.location, path), options), bytes);
  }

  /** Removes files, and then the subfolders that this leaves empty. */
  async remove(paths: readonly string[]): Promise<void> {
    const options = { ...this.place.options, signal: undefined };
    const remove = (path: string): Promise<void> => this.storage.remove(inFolder(this.place.location, path), options);
    await mapAtOnce(paths, REQUESTS_AT_ONCE, remove);
    const folders = paths.flatMap((path) => Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index + 1)));
    for (const folder of [...new Set(folders)].sort().reverse()) await remove(folder);
  }
}

export async function writeWhole(file: NewFile, bytes: Uint8Array): Promise<void> {
  try {
    await file.write(bytes);
    await file.commit();
  } catch (thrown) {
    await file.abort(thrown).catch(() => undefined);
    throw thrown;
  }
}
