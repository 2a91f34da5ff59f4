// Each function builds src/ in its own way, runs one file of it, and returns what that printed.
import { readdirSync, readFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { transformSync, type Options } from '@swc/core';
import { expect } from 'chai';
import { node, tool } from './commands';
import { tsc, writeJSON, writeTsconfig, type Compiler } from './project';

export function underTsc(compiler: Compiler, folder: string, options: object, main: string): string {
  expect(tsc(compiler, folder, options)).to.equal('');
  return node(folder, `out/${main}.js`);
}

export function underTsx(folder: string, options: object, main: string): string {
  writeTsconfig(folder, options);
  return node(folder, tool('tsx/dist/cli.mjs'), '--no-cache', `src/${main}.ts`);
}

/** What `nest build --builder swc` gives swc. */
export const NEST_SWC: Options = {
  module: { type: 'commonjs' },
  jsc: {
    target: 'es2021',
    parser: { syntax: 'typescript', decorators: true, dynamicImport: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
    keepClassNames: true,
  },
};

export const STANDARD_SWC: Options = {
  module: { type: 'commonjs' },
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { decoratorVersion: '2022-03' },
  },
};

export function underSwc(folder: string, options: Options, main: string): string {
  mkdirSync(join(folder, 'out'));
  for (const file of readdirSync(join(folder, 'src'))) {
    const { code } = transformSync(readFileSync(join(folder, 'src', file), 'utf8'), { ...options, swcrc: false });
    writeFileSync(join(folder, 'out', file.replace(/ts$/, 'js')), code);
  }
  return node(folder, `out/${main}.js`);
}

/** The test writes its result to a file, because Jest dresses up the console. */
export function underJest(folder: string, options: object, config = {}): string {
  writeTsconfig(folder, { ...options, isolatedModules: true });
  writeJSON(folder, 'jest.config.json', {
    transform: { '\\.ts$': tool('ts-jest') },
    cacheDirectory: 'cache',
    ...config,
  });
  node(folder, tool('jest/bin/jest.js'), '--runInBand', '--no-watchman');
  return readFileSync(join(folder, 'bytes.txt'), 'utf8');
}

export function browserBundle(folder: string, options: object, main: string): string {
  writeTsconfig(folder, options);
  const { outputFiles } = createRequire(__filename)(tool('esbuild')).buildSync({
    absWorkingDir: folder,
    entryPoints: [`src/${main}.ts`],
    platform: 'browser',
    target: 'es2022',
    bundle: true,
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}

/** Runs code with only the language's own globals and the web's text codecs, where `new Function` throws. */
export function inBareRealm(code: string): string {
  const lines: string[] = [];
  const globals = { TextEncoder, TextDecoder, console: { log: (line: string) => lines.push(line) } };
  runInNewContext(code, globals, { contextCodeGeneration: { strings: false, wasm: false } });
  return lines.join('\n');
}

/** Bundles one file for Node, and returns the path of the bundle. */
export function bundled(folder: string, options: object, main: string, settings: Record<string, unknown>): string {
  writeTsconfig(folder, options);
  const outfile = `out/${main}.${settings.format === 'esm' ? 'mjs' : 'cjs'}`;
  const build = { absWorkingDir: folder, entryPoints: [`src/${main}.ts`], platform: 'node', bundle: true, outfile };
  createRequire(__filename)(tool('esbuild')).buildSync({ ...build, target: 'es2022', ...settings });
  return outfile;
}
