import { realpathSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import Module, { createRequire, register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe } from '../../errors/path';
import { RowcastError } from '../../errors/rowcast-error';
import { inFile } from '../../files/errors';
import { io } from '../../storage/errors';
import { compile } from './compilers';
import { isESModule, MODEL_FILE, redirect } from './project';

/** The parts of Node's CommonJS loader that every TypeScript runner hooks into. */
interface CommonJSLoader {
  _extensions: Record<string, (module: { _compile(code: string, file: string): void }, file: string) => void>;
  _resolveFilename(specifier: string, parent?: { filename?: string | null }, ...rest: unknown[]): string;
}

const NOT_A_MODEL = /^(\.|node_modules$|__tests__$)|\.(spec|test)\.\w+$/;

const hooked = { commonJS: false, esModules: false };

/** The path itself, or the source files in that folder and below it, without tests. */
export async function modelFilesAt(path: string): Promise<string[]> {
  if (!(await io(path, stat(path))).isDirectory()) {
    if (MODEL_FILE.test(path)) return [path];
    const reason =
      'This is not a JavaScript or TypeScript file. Name the file with the classes; data goes after --against.';
    throw new RowcastError('INVALID_ARGUMENT', reason, { file: path });
  }
  const entries = await io(path, readdir(path, { withFileTypes: true }));
  const names = entries.filter((entry) => entry.isDirectory() || MODEL_FILE.test(entry.name)).map(({ name }) => name);
  const kept = names.filter((name) => !NOT_A_MODEL.test(name)).sort();
  return (await Promise.all(kept.map((name) => modelFilesAt(join(path, name))))).flat();
}

/** Runs a JavaScript or TypeScript file, and gives its exports. */
export async function loadModule(path: string): Promise<unknown> {
  try {
    const file = realpathSync(path);
    hookCommonJS();
    if (!isESModule(file)) return createRequire(file)(file);
    hookESModules();
    return await import(pathToFileURL(file).href);
  } catch (cause) {
    if (cause instanceof RowcastError) throw inFile(path, cause);
    const said = cause instanceof Error ? cause.message.split(/\n+(?:Require stack|Caused by):/)[0] : describe(cause);
    const reason = `The file did not load: ${said.trim().replace(/\.$/, '')}.`;
    throw new RowcastError('USER_CODE_FAILED', reason, { file: path, cause });
  }
}

function hookCommonJS(): void {
  if (hooked.commonJS) return;
  hooked.commonJS = true;
  const loader = Module as unknown as CommonJSLoader;
  const resolveFilename = loader._resolveFilename.bind(loader);
  loader._resolveFilename = (specifier, parent, ...rest) =>
    resolveFilename((parent?.filename && redirect(specifier, parent.filename)) || specifier, parent, ...rest);
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) {
    loader._extensions[extension] = (module, file) => module._compile(compile(file, false), file);
  }
}

function hookESModules(): void {
  if (hooked.esModules) return;
  hooked.esModules = true;
  register(pathToFileURL(require.resolve('./esm-hooks')));
}
