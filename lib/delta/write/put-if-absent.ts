import { RowcastError } from '../../errors/rowcast-error';
import type { TableFolder } from '../../files/write/table-folder';
import { ignore } from '../../files/tasks';
import { statusOf } from '../../storage/errors';
import { randomId, splitUrl } from '../../storage/location';
import type { Storage } from '../../storage/storage';

/** The buckets of each storage that have passed. */
const passed = new WeakMap<Storage, Set<string>>();

/** Some stores take the condition and ignore it. Two writers would then overwrite each other's commit. */
export async function checkPutIfAbsent(table: TableFolder): Promise<void> {
  const { storage, location, isOnDisk } = table.place;
  const bucket = splitUrl(location).authority;
  if (isOnDisk || passed.get(storage)?.has(bucket)) return;
  const probe = `.rowcast-${randomId()}.tmp`;
  try {
    await table.put(probe, Uint8Array.of(1), true);
    const refusal = await table.put(probe, Uint8Array.of(2), true).then(ignore, (thrown) => thrown);
    if (refusal === undefined) throw notEnforced();
    // Any failure is not enough: a dropped connection proves nothing.
    if (refusal instanceof RowcastError && refusal.code === 'IO_ERROR' && ![409, 412].includes(statusOf(refusal)!))
      throw refusal;
  } catch (thrown) {
    throw statusOf(thrown) === 501 ? notEnforced() : thrown;
  } finally {
    await table.remove([probe]).catch(ignore);
  }
  passed.set(storage, (passed.get(storage) ?? new Set<string>()).add(bucket));
}

function notEnforced(): RowcastError {
  const reason =
    'This store does not enforce put-if-absent (If-None-Match), so two writers could overwrite a commit. ' +
    'Upgrade the store or its SDK, or write through rowcast/spark.';
  return new RowcastError('UNSUPPORTED_FEATURE', reason);
}
