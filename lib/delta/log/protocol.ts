// Which tables rowcast may read and write, by the versions and features in their protocol.
import { listOf } from '../../errors/path';
import { needsSpark } from '../errors';
import type { Protocol } from './actions';
import type { Snapshot } from './snapshot';

/** From these versions on, a protocol lists its features. */
export const LISTING_VERSIONS = { minReaderVersion: 3, minWriterVersion: 7 } as const;

const READER_FEATURES = [
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantShredding',
  'variantType',
];

/** A table that only allows constraints, or generated and identity columns, takes writes until it has one. */
const WRITER_FEATURES = [
  ...READER_FEATURES,
  'allowColumnDefaults',
  'appendOnly',
  'changeDataFeed',
  'checkConstraints',
  'checkpointProtection',
  'clustering',
  'domainMetadata',
  'generatedColumns',
  'identityColumns',
  'inCommitTimestamp',
  'invariants',
  'rowTracking',
];

/** The latest commits of such a table may be known only to its catalog. */
const MANAGED = /^(catalogManaged|catalogOwned|coordinatedCommits|managedCommit)/;

export function checkReadable({ protocol, metadata }: Snapshot): void {
  const { minReaderVersion, readerFeatures, writerFeatures } = protocol;
  const managed = [...(readerFeatures ?? []), ...(writerFeatures ?? [])].find((name) => MANAGED.test(name));
  if (managed !== undefined) throw needsSpark('Read', `A catalog manages this table's commits (${managed})`);
  checkKnown('Read', minReaderVersion, LISTING_VERSIONS.minReaderVersion, readerFeatures ?? [], READER_FEATURES);
  const provider = metadata.format?.provider ?? 'parquet';
  if (provider !== 'parquet') throw needsSpark('Read', `The table's files are not Parquet, but ${listOf([provider])}`);
}

export function checkWritable({ minWriterVersion, writerFeatures }: Protocol): void {
  checkKnown('Write', minWriterVersion, LISTING_VERSIONS.minWriterVersion, writerFeatures ?? [], WRITER_FEATURES);
}

function checkKnown(verb: 'Read' | 'Write', version: number, highest: number, used: string[], known: string[]): void {
  const who = verb === 'Read' ? 'reader' : 'writer';
  if (!(version <= highest)) {
    throw needsSpark(
      verb,
      `The table's protocol asks for ${who} version ${version}, and rowcast knows up to ${highest}`,
    );
  }
  const unknown = used.filter((name) => !known.includes(released(name)));
  if (unknown.length > 0)
    throw needsSpark(verb, `The table has ${who} features that rowcast lacks: ${listOf(unknown)}`);
}

export function hasFeature({ readerFeatures, writerFeatures }: Protocol, feature: string): boolean {
  return [...(readerFeatures ?? []), ...(writerFeatures ?? [])].some((name) => released(name) === feature);
}

/** The previews of these features store what their releases do. */
function released(feature: string): string {
  return feature.replace(/^(typeWidening|variantType|variantShredding|inCommitTimestamp)-preview$/, '$1');
}

export function hasCommitTimestamps(snapshot: Snapshot): boolean {
  const isOn =
    snapshot.isOn('delta.enableInCommitTimestamps') || snapshot.isOn('delta.enableInCommitTimestamps-preview');
  return isOn && hasFeature(snapshot.protocol, 'inCommitTimestamp');
}
