import { expect } from 'chai';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readArrow, readParquet } from 'rowcast/files';
import { scratchFolder } from '../files/support';
import { withCorpus } from '../support/needs';
import { expectCommandsWork, generatedClass } from './ordinary';

describe('every file of the corpus prints, and gives a class that reads it', () => {
  const path = scratchFolder();

  for (const [format, read] of [
    ['arrow', readArrow],
    ['parquet', readParquet],
  ] as const) {
    withCorpus(format, (folder) => {
      for (const name of readdirSync(folder).filter((name) => !/json\.gz$|^bigendian/.test(name))) {
        it(name, async () => {
          const file = join(folder, name);
          await expectCommandsWork(file, path('schema.txt'));
          const reader = read(file, await generatedClass(file));
          expect(await reader.toArray()).to.have.length(await reader.count());
        });
      }
    });
  }
});
