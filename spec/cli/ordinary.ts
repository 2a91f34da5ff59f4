import { transformSync } from '@swc/core';
import { expect } from 'chai';
import { writeFile } from 'node:fs/promises';
import { compileFunction } from 'node:vm';
import * as library from 'rowcast';
import type { Class } from 'rowcast';
import { rowcast } from './support';

/** The class `Root` of a module that `rowcast generate` printed. */
export function rootClassOf(source: string): Class<object> {
  const { code } = transformSync(source, {
    jsc: { parser: { syntax: 'typescript', decorators: true }, target: 'es2022', transform: { legacyDecorator: true } },
    module: { type: 'commonjs' },
  });
  const exports = {} as { Root: Class<object> };
  compileFunction(code, ['exports', 'require'])(exports, () => library);
  return exports.Root;
}

/** What the command prints, once it has succeeded. */
export async function printed(...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await rowcast(...args);
  expect(status, `rowcast ${args.join(' ')}\n${stderr}`).to.equal(0);
  return stdout;
}

export async function generatedClass(path: string): Promise<Class<object>> {
  return rootClassOf(await printed('generate', path, '--name', 'Root'));
}

/** `show` prints the data in both ways, and `generate` parses each form of its schema. `scratch` is a path to write. */
export async function expectCommandsWork(path: string, scratch: string): Promise<void> {
  await printed('show', path);
  for (const line of (await printed('show', path, '--json')).split('\n').slice(0, -1)) JSON.parse(line);
  for (const format of ['tree', 'ddl', 'json']) {
    const text = await printed('schema', path, '--format', format);
    await writeFile(scratch, text);
    expect(await printed('schema', scratch, '--format', format)).to.equal(text);
    library.encoderFor(await generatedClass(scratch));
  }
}
