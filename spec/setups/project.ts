import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import manifest from '../../package.json';
import { attempt, npmInstall, ROOT, run, tool } from './commands';

/** The first spec to run also installs the tools and packs the package. */
export const TIMEOUT = 600_000;

const COMPILER_PACKAGES = { '5.9': 'typescript-5', '6': 'typescript', '7': 'typescript-7' };

export type Compiler = keyof typeof COMPILER_PACKAGES;

export const COMPILERS: Compiler[] = ['5.9', '6', '7'];

export const MODES = {
  legacy: { experimentalDecorators: true, emitDecoratorMetadata: true },
  standard: {},
};

/** Outside the repository, so that nothing resolves to its node_modules by accident. */
const scratch = once(() => {
  const folder = mkdtempSync(join(tmpdir(), 'rowcast-setups-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
});

/** A new folder with the files of the work tree that git does not ignore. */
export function copyOfSource(): string {
  const folder = mkdtempSync(join(scratch(), 'source-'));
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((file) => file !== '' && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  return folder;
}

/** The result of `npm pack`, made in a copy so that the work tree stays as it is. */
export const tarball = once(() => {
  const source = copyOfSource();
  symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'), 'junction');
  const name = run(source, 'npm', 'pack', '--pack-destination', scratch()).split('\n').at(-1)!;
  return join(scratch(), name);
});

export function emptyProject(): string {
  const folder = mkdtempSync(join(scratch(), 'user-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  return folder;
}

/** A new, empty project that has installed rowcast from this file or URL. */
export function installFrom(location: string): string {
  const folder = emptyProject();
  npmInstall(folder, location);
  return folder;
}

export const packedInstall = once(() => installFrom(tarball()));

/** A new package beneath an install, with these folders of fixtures/ in its src/. */
export function project(fixtures: string[], type = 'commonjs', install = packedInstall()): string {
  const folder = mkdtempSync(join(install, 'project-'));
  mkdirSync(join(folder, 'src'));
  for (const name of fixtures) cpSync(join(__dirname, 'fixtures', name), join(folder, 'src'), { recursive: true });
  writeJSON(folder, 'package.json', { type });
  return folder;
}

/** Such a package with the optional peers too. It has its own copy of rowcast, which finds them there. */
export function projectWithPeers(fixtures: string[], install: string): string {
  const folder = project(fixtures, 'module', install);
  cpSync(join(install, 'node_modules', 'rowcast'), join(folder, 'node_modules', 'rowcast'), { recursive: true });
  for (const name of [...Object.keys(manifest.peerDependenciesMeta), 'temporal-polyfill']) {
    const [from, to] = [ROOT, folder].map((root) => join(root, 'node_modules', name));
    mkdirSync(dirname(to), { recursive: true });
    if (existsSync(from)) symlinkSync(from, to, 'junction');
  }
  return folder;
}

export function writeJSON(folder: string, name: string, content: object): void {
  writeFileSync(join(folder, name), JSON.stringify(content, undefined, 2));
}

export function writeTsconfig(folder: string, options: object): void {
  const defaults = { strict: true, target: 'es2022', module: 'nodenext', types: ['node'], skipLibCheck: true };
  const compilerOptions = { ...defaults, rootDir: 'src', outDir: 'out', ...options };
  writeJSON(folder, 'tsconfig.json', { compilerOptions, include: ['src'] });
}

/** Compiles src/ to out/, and returns the compiler's complaints. */
export function tsc(compiler: Compiler, folder: string, options: object): string {
  writeTsconfig(folder, options);
  const bin = tool(`${COMPILER_PACKAGES[compiler]}/bin/tsc`);
  const { status, stdout, stderr } = attempt(folder, process.execPath, bin, '--pretty', 'false');
  return stdout + stderr || (status === 0 ? '' : `tsc ended with status ${status}`);
}

/** Remembers a failure too, so that each spec does not wait for it again. */
export function once<T>(make: () => T): () => T {
  let outcome: { value: T } | { error: unknown } | undefined;
  return () => {
    try {
      outcome ??= { value: make() };
    } catch (error) {
      outcome = { error };
    }
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  };
}
