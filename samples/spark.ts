// Sends a week of earthquakes to Spark, aggregates them in SQL, and reads the answer as a class.
import { Encodable, Field, t } from 'rowcast';
import type { SparkSession } from 'rowcast/spark';
import { Earthquake, loadEarthquakes } from './earthquakes/model';
import { withSpark } from './spark/session';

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

async function report(spark: SparkSession): Promise<void> {
  const earthquakes = await spark.createDataset(Earthquake, loadEarthquakes());
  await earthquakes.createOrReplaceTempView('earthquakes');
  console.log(`Spark ${spark.version} holds ${await earthquakes.count()} earthquakes. The strongest:`);
  const strongest = earthquakes.orderBy(['magnitude', 'desc'], 'place').select('magnitude', 'place').limit(3);
  console.log(await strongest.show({ truncate: false }));

  const regions = spark.sql(BUSIEST_REGIONS, { least: 2.5 }).as(Region);
  for await (const region of regions.orderBy(['quakes', 'desc'], 'name').limit(5)) console.log(region.toString());
}

// Sail needs no JVM, and starts in a second.
void withSpark('sail', report);
