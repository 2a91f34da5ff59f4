import { expect } from 'chai';
import { setTimeout as sleep } from 'node:timers/promises';
import { t } from 'rowcast';
import { connect, type SparkSession } from 'rowcast/spark';
import { RELEASES } from '../../scripts/spark-releases';
import { startSparkServer } from '../../scripts/spark-server';
import { PATIENT, skipWithoutSpark, type ServerName } from '../spark/support';

const ROWS = 600_000;
const ROWS_A_SECOND = 200;

/** Long enough for Spark to object to pings (3 minutes), and to give up a result that nobody asks for (7.5). */
const SLOW_FOR_MS = 8 * 60_000;

interface Reading {
  readonly distinctRows: number;
  readonly rows: number;
  readonly milliseconds: number;
}

/** Reads slowly at first, and then the rest at full speed. */
async function read(spark: SparkSession): Promise<Reading> {
  try {
    const query = spark.sql(`select id, concat(id, repeat('x', 100)) as padding from range(${ROWS})`);
    const start = performance.now();
    const seen = new Set<number>();
    let rows = 0;
    for await (const { id } of query.as(t.struct({ id: t.longAsNumber }))) {
      seen.add(id);
      if (++rows % ROWS_A_SECOND === 0 && performance.now() - start < SLOW_FOR_MS) await sleep(1000);
    }
    return { distinctRows: seen.size, rows, milliseconds: performance.now() - start };
  } finally {
    await spark.close();
  }
}

/** Inside `describe`: starts a reader on a server of its own. Returns the function that declares its spec. */
export function slowReader(name: ServerName): () => void {
  let reading: Promise<Reading>;
  before(async function () {
    skipWithoutSpark(this, name);
    const server = await startSparkServer(name);
    reading = read(await connect(server.url, PATIENT)).finally(server.stop);
    // The spec reports a failure, when its turn comes.
    reading.catch(() => {});
  });
  return () =>
    it(`gives every row once on ${RELEASES[name].title}, at ${ROWS_A_SECOND} a second for eight minutes`, async function () {
      this.timeout(2 * SLOW_FOR_MS);
      const { milliseconds, ...counts } = await reading;
      expect(counts).to.deep.equal({ distinctRows: ROWS, rows: ROWS });
      expect(milliseconds).to.be.above(SLOW_FOR_MS);
    });
}
