// Sends a week of earthquakes to Spark, aggregates them in SQL, and reads the answer as a class.
import { Encodable, Field, t } from 'rowcast';
import { connect } from 'rowcast/spark';
import { RELEASES, serverNamed } from '../scripts/spark-releases';
import { startSparkServer } from '../scripts/spark-server';
import { Earthquake, loadEarthquakes } from './earthquakes/model';

@Encodable()
class Region {
  @Field() name!: string;
  @Field(t.longAsNumber) quakes!: number;
  @Field() strongest!: number;
  @Field() latest!: Date;

  toString(): string {
    const day = this.latest.toISOString().slice(0, 10);
    return `${this.name}: ${this.quakes} quakes up to magnitude ${this.strongest}, the latest on ${day}`;
  }
}

const BUSIEST_REGIONS = `
  SELECT trim(substring_index(place, ',', -1)) AS name,
         count(*) AS quakes, max(magnitude) AS strongest, max(time) AS latest
  FROM earthquakes
  WHERE magnitude >= :least
  GROUP BY name`;

async function report(url: string): Promise<void> {
  const spark = await connect(url);
  try {
    const earthquakes = await spark.createDataset(Earthquake, loadEarthquakes());
    await earthquakes.createOrReplaceTempView('earthquakes');
    console.log(`Spark ${spark.version} holds ${await earthquakes.count()} earthquakes. The strongest:`);
    const strongest = earthquakes.orderBy(['magnitude', 'desc'], 'place').select('magnitude', 'place').limit(3);
    console.log(await strongest.show({ truncate: false }));

    const regions = spark.sql(BUSIEST_REGIONS, { least: 2.5 }).as(Region);
    for await (const region of regions.orderBy(['quakes', 'desc'], 'name').limit(5)) console.log(region.toString());
  } finally {
    await spark.close();
  }
}

async function main(): Promise<void> {
  if (process.env.SPARK_REMOTE) return report(process.env.SPARK_REMOTE);
  // Sail needs no JVM, and starts in a second.
  const name = serverNamed(process.argv[2] ?? 'sail');
  console.log(`Starting ${RELEASES[name].title}. Name another server, such as 4.1, or set SPARK_REMOTE to your own.`);
  const server = await startSparkServer(name);
  await report(server.url).finally(server.stop);
}

void main();
