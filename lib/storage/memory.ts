import { bytesFile, newBytesFile } from './bytes';
import { alreadyThere } from './errors';
import { inFolder } from './location';
import type { Storage } from './storage';

/** A storage that keeps its files in a `Map`, by location. It suits tests, and folders in a browser. */
export function memory(files = new Map<string, Uint8Array>()): Storage {
  return {
    async open(location) {
      const bytes = files.get(location);
      return bytes && bytesFile(bytes);
    },
    async list(folder) {
      const prefix = inFolder(folder, '');
      const names = [...files.keys()].filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
      return names.length > 0 ? names : undefined;
    },
    create: async (location, { ifAbsent }) =>
      newBytesFile((bytes) => {
        if (ifAbsent && files.has(location)) throw alreadyThere(location);
        files.set(location, bytes);
      }),
    remove: async (location) => void files.delete(location),
  };
}
