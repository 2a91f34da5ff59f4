import { listBeneath, refuseTablesAbove } from '../../files/listing';
import { formatByEnding, isHidden, partitionIn } from '../../files/names';
import { alreadyThere } from '../../storage/errors';
import type { Log } from '../log/log';

/** The parts of a Delta write that was killed, or that is creating this table too. */
const OWN_PART = /(^|\/)part-\d+-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}(\.\w+)?\.parquet$/;

/** A new table would hide the rows of the files that are there, and its first VACUUM would remove them. */
export async function checkNoOtherTable(log: Log): Promise<void> {
  const { place } = log;
  await refuseTablesAbove(place);
  const paths = (await listBeneath(place, (folders) => folders.every(partitionIn))) ?? [];
  const other = paths.find((path) => formatByEnding(path) && !OWN_PART.test(path) && !path.split('/').some(isHidden));
  // Another writer may have made the table since its log was read.
  if (other === undefined || (await log.commit(0)) !== undefined) return;
  const fix = 'Write to another folder, or run CONVERT TO DELTA on Spark first.';
  throw alreadyThere(place.location, `The folder has data files and no Delta log, such as ${other}. ${fix}`);
}
