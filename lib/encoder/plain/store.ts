/* eslint-disable @typescript-eslint/no-require-imports -- Node can load only the first build, and a bundler all */
import { Expose } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import { Fault } from '../../errors/fault';

/** Each build of class-transformer has a store of its own. Node runs the first, and a bundler may choose any. */
const BUILDS: readonly (() => { defaultMetadataStorage: MetadataStorage })[] = [
  () => require('class-transformer/cjs/storage'),
  () => require('class-transformer/esm5/storage'),
  () => require('class-transformer/esm2015/storage'),
];

let store: MetadataStorage | undefined;

/** Where class-transformer's decorators leave what they were told. */
export function decoratorStore(): MetadataStorage {
  return (store ??= findStore());
}

function findStore(): MetadataStorage {
  class Marked {}
  Expose()(Marked.prototype, 'mark');
  for (const load of BUILDS) {
    const candidate = load().defaultMetadataStorage;
    if (candidate.findExposeMetadata(Marked, 'mark')) return candidate;
  }
  throw new Fault('INVALID_TYPE', "class-transformer's decorators cannot be read. Bundle its npm package, unaliased.");
}
