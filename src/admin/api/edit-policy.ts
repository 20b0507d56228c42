import type { Inheritance, Settings } from '../../policy/source.ts';
import { keepingAnAdministrator } from '../../store/administrators.ts';
import { BulkWriter } from '../../store/import/bulk-writer.ts';
import { type RoleIds, writeHierarchy, writeRoles } from '../../store/import/write-roles.ts';
import { writeSettings } from '../../store/import/write-settings.ts';
import { readHierarchy, readRevision, readSettings } from '../../store/read-policy.ts';
import type { Queries } from '../../store/schema.ts';
import { type Actor, lockPolicy, readSnapshot, writeAs } from '../../store/transaction.ts';

export interface Editor {
  readonly actor: Actor;
  /** The revision that the editor saw. With none, the edit is unconditional. */
  readonly revision?: number | undefined;
}

/** One transaction that refuses a stale edit and keeps the last administrator. Adds the revision that it made. */
export function editPolicy<Result extends object>(
  db: Queries,
  { actor, revision }: Editor,
  write: (trx: Queries) => Promise<Result>,
): Promise<Result & { revision: number }> {
  return writeAs(db, actor, async (trx) => {
    await lockPolicy(trx, revision);
    const result = await keepingAnAdministrator(trx, () => write(trx));
    return { revision: await readRevision(trx), ...result };
  });
}

/** Adds the revision of the snapshot that was read, for an editor to send back. */
export function readAtRevision<Result extends object>(
  db: Queries,
  read: (trx: Queries) => Promise<Result>,
): Promise<Result & { revision: number }> {
  return readSnapshot(db, async (trx) => ({ revision: await readRevision(trx), ...(await read(trx)) }));
}

/** Naming a role creates it. */
export async function ensureRoles(trx: Queries, names: readonly string[]): Promise<RoleIds> {
  return (await writeRoles(new BulkWriter(trx), new Set(names), [])).ids;
}

export async function changeSettings(trx: Queries, patch: Partial<Settings>): Promise<{ settings: Settings }> {
  await writeSettings(trx, { ...(await readSettings(trx)), ...patch });
  return { settings: await readSettings(trx) };
}

export async function replaceHierarchy(
  trx: Queries,
  hierarchy: readonly Inheritance[],
): Promise<{ hierarchy: Inheritance[] }> {
  await writeHierarchy(new BulkWriter(trx), hierarchy, await ensureRoles(trx, rolesOfHierarchy(hierarchy)));
  return { hierarchy: await readHierarchy(trx) };
}

export function rolesOfHierarchy(hierarchy: readonly Inheritance[]): string[] {
  return hierarchy.flatMap(({ higher, lower }) => [higher, lower]);
}
