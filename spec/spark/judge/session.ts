import type { SparkSession } from 'rowcast/spark';
import { skipWithout } from '../../support/needs';
import { sparkSession } from '../support';

/** Compiling code for a few rows of a wide table takes Spark longer than all else. */
const INTERPRETED = { 'spark.sql.codegen.wholeStage': 'false', 'spark.sql.codegen.factoryMode': 'NO_CODEGEN' };

/** Inside `describe`: a session of the suite's own, with these settings. */
export function judgeSession(settings: Record<string, string> = {}): { spark: SparkSession } {
  const suite = sparkSession();
  before(async () => {
    for (const [key, value] of Object.entries({ ...INTERPRETED, ...settings })) await suite.spark.conf.set(key, value);
  });
  return suite;
}

/** Runs `action` under other settings. */
export async function withSettings<T>(spark: SparkSession, settings: object, action: () => Promise<T>): Promise<T> {
  for (const [key, value] of Object.entries(settings)) await spark.conf.set(key, value);
  try {
    return await action();
  } finally {
    for (const key of Object.keys(settings)) await spark.conf.unset(key);
  }
}

/** Inside `describe`. We print the digits of Java 17, and from Java 19 on some doubles have fewer. */
export function needsDigitsOfJava17(suite: { spark: SparkSession }): void {
  before(async function () {
    if ((await suite.spark.sql('select string(2E23D)').first())!.get(0) !== '2.0E23') return;
    skipWithout(this, 'Spark on Java 17');
  });
}
