import { listBeneath, refuseTablesAbove } from '../../files/listing';
import { isHidden, isNote, partitionIn } from '../../files/names';
import { alreadyThere } from '../../storage/errors';
import type { Log } from '../log/log';

/** The parts of a Delta write that was killed, or that is creating this table too. */
const OWN_PART = /(^|\/)part-\d+-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}(\.\w+)?\.parquet$/;

/** A new table would hide the rows of the files that are there, and its first VACUUM would remove them. */
export async function checkNoOtherTable(log: Log): Promise<void> {
  const { place } = log;
  await refuseTablesAbove(place);
  // A folder that is no partition is entered too, but no further.
  const enters = (folders: readonly string[]): boolean =>
    !isHidden(folders.at(-1)!) && folders.slice(0, -1).every(partitionIn);
  const mayHoldRows = (names: string[]): boolean => !names.some(isHidden) && !isNote(names.at(-1)!);
  const other = (await listBeneath(place, enters))?.find(
    (path) => !OWN_PART.test(path) && mayHoldRows(path.split('/')),
  );
  // Another writer may have made the table since its log was read.
  if (other === undefined || (await log.commit(0)) !== undefined) return;
  const fix = 'Write to another folder, or run CONVERT TO DELTA on Spark first.';
  throw alreadyThere(place.location, `The folder has other files and no Delta log, such as ${other}. ${fix}`);
}
