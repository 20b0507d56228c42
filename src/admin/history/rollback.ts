import { AntgateError } from '../../base/errors.ts';
import { quote } from '../../policy/file/field.ts';
import { BulkWriter } from '../../store/import/bulk-writer.ts';
import { applyPolicySource, type Changes } from '../../store/import/import-policy.ts';
import { type RoleChanges, writeRoles } from '../../store/import/write-roles.ts';
import type { Queries } from '../../store/schema.ts';
import { existingRoles } from '../roles/queries.ts';
import { type PastPolicy, readPastPolicy } from './past-policy.ts';

/** Makes a new revision that is like an old one. Users stay as they are. Runs inside `editPolicy`. */
export async function rollBack(trx: Queries, revision: number): Promise<Changes> {
  const past = await readPastPolicy(trx, revision);
  const roles = await restoreRoles(trx, past.roles);
  const changes = await applyPolicySource(trx, past.source);
  return { ...changes, roles, changed: changes.changed || roles.added.length + roles.relabelled.length > 0 };
}

/** A role that was renamed gets its name back, and so keeps its holders. Newer roles stay: users may hold them. */
async function restoreRoles(trx: Queries, roles: PastPolicy['roles']): Promise<RoleChanges> {
  const altered = roles.filter(({ name, label, now }) => now && (now.name !== name || now.label !== label));
  const renamed = altered.filter(({ name, now }) => now?.name !== name).map(({ name }) => name);
  const [taken] = await existingRoles(trx, renamed);
  if (taken !== undefined) {
    throw new AntgateError(
      'role_name_taken',
      `the role that was ${quote(taken)} has been renamed, and another has its name; rename or delete that one first`,
    );
  }
  for (const { id, name, label } of altered) {
    await trx.updateTable('antgate.role').set({ name, label }).where('id', '=', id).execute();
  }
  const gone = roles.filter(({ now }) => !now).map(({ name, label }) => ({ name, label: label ?? undefined }));
  const { changes } = await writeRoles(new BulkWriter(trx), new Set(gone.map(({ name }) => name)), gone);
  return { added: changes.added, relabelled: [...altered.map(({ name }) => name), ...changes.relabelled] };
}
