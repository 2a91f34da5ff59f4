import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Inside `describe`: gives paths in a folder that the server shares with the specs, and that goes with the suite. */
export function serverFolder(): (name: string) => string {
  let folder: string | undefined;
  after(() => folder && rmSync(folder, { recursive: true, force: true }));
  return (name) => join((folder ??= mkdtempSync(join(tmpdir(), 'rowcast-'))), name);
}
