import { AntgateError } from '../../base/errors.ts';
import type { PolicyDocument } from '../../policy/document.ts';
import type { Beans } from '../../policy/plugin.ts';
import { loadPlugin } from '../input/load-plugin.ts';
import { type DatabaseOptions, withExistingDatabase } from '../target/database-options.ts';
import type { TargetOptions } from '../target/target-options.ts';

/** With no plugin, an analysis takes calls to beans on trust. */
export async function optionalBeans(plugin: string | undefined): Promise<Beans | undefined> {
  return plugin ? loadPlugin(plugin) : undefined;
}

/** `instead` says what the command could have been given. */
export async function readLiveDocument(options: DatabaseOptions, instead: string): Promise<PolicyDocument> {
  const { exportPolicy } = await import('../../store/export-policy.ts');
  const remedy = `give ${instead}, --data-dir, --database-url or --server`;
  return withExistingDatabase(options, ({ main }) => exportPolicy(main, { passwords: true }), remedy);
}

/** A database flag that would be ignored is an error, since the report would not be about what was meant. */
export function refuseDatabase({ databaseUrl, dataDir, server }: TargetOptions, given: string): void {
  if ((databaseUrl ?? dataDir ?? server) === undefined) return;
  throw new AntgateError(
    'bad_usage',
    `both ${given} and ${server === undefined ? 'a database' : 'a server'} are given; leave one out`,
  );
}
