import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ServerName } from '../spark/support';

const SUFFIX = '.contract.ts';
const load = createRequire(__filename);

/** Each `<name>.contract.ts` in this folder exports `contract`, which declares its specs for one server. */
export const CONTRACTS = readdirSync(__dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));

/** Inside `describe`: declares these contracts for a server, each as a suite under its name. */
export function declareContracts(server: ServerName, names: readonly string[] = CONTRACTS): void {
  for (const name of names) {
    const { contract } = load(`./${name}${SUFFIX}`) as { contract(server: ServerName): void };
    describe(name, () => contract(server));
  }
}
