import { connect, type SparkSession } from 'rowcast/spark';
import { RELEASES, serverNamed, type ServerName } from '../../scripts/spark-releases';
import { startSparkServer } from '../../scripts/spark-server';

type Work = (spark: SparkSession) => Promise<void>;

async function inSession(url: string, work: Work): Promise<void> {
  const spark = await connect(url);
  await work(spark).finally(() => spark.close());
}

/** Does the work on `SPARK_REMOTE`, or else on a local server, which the command line may name. */
export async function withSpark(usual: ServerName, work: Work): Promise<void> {
  if (process.env.SPARK_REMOTE) return inSession(process.env.SPARK_REMOTE, work);
  const name = serverNamed(process.argv[2] ?? usual);
  console.log(`Starting ${RELEASES[name].title}. Name another server, such as 4.2, or set SPARK_REMOTE to your own.`);
  const server = await startSparkServer(name);
  await inSession(server.url, work).finally(server.stop);
}
