import { quoteIdentifier } from '../schema/ddl-printer';
import type { Connection } from './connection';
import { runCommand } from './execution';
import type { Relation } from './protocol';

/** Creates or replaces a temporary view. Its name has one part, whatever is in it. */
export async function createView(
  connection: Connection,
  name: string,
  input: Relation,
  signal: AbortSignal | undefined,
): Promise<void> {
  const view = { name: connection.server.parsesViewNames ? quoteIdentifier(name) : name, replace: true, input };
  await runCommand(connection, { createDataframeView: view }, signal, { isRepeatable: true });
}
