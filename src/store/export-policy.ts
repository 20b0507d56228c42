import type { PolicyDocument } from '../policy/document.ts';
import type { RuleSource } from '../policy/source.ts';
import { sql } from './kysely.ts';
import { readHierarchy, readRules, readSettings } from './read-policy.ts';
import { readUsers } from './read-users.ts';
import type { Queries } from './schema.ts';
import { readSnapshot } from './transaction.ts';

/** All that a policy file can hold, from one snapshot. Tests are not stored, so it has none. */
export async function exportPolicy(db: Queries, options: { passwords: boolean }): Promise<PolicyDocument> {
  const document = await readSnapshot(db, (trx) => readDocument(trx, options));
  // A file that says nothing of an email leaves the stored one, so where it decides, having none is spelt out.
  const readsEmail = document.rules.some(({ access }) => /\.\s*(?:get)?email\b/i.test(access ?? ''));
  return {
    ...document,
    rules: document.rules.map(({ id: _id, ...rule }) => rule),
    users: readsEmail ? document.users.map((user) => ({ ...user, email: user.email ?? null })) : document.users,
  };
}

/** The same inside the caller's transaction, and the rules keep their ids. */
export async function readDocument(trx: Queries, { passwords }: { passwords: boolean }): Promise<PolicyDocument> {
  const rules: RuleSource[] = [];
  for await (const batch of readRules(trx)) rules.push(...batch);
  const roles = await trx.selectFrom('antgate.role').select(['name', 'label']).orderBy(sql`name collate "C"`).execute();
  return {
    settings: await readSettings(trx),
    hierarchy: await readHierarchy(trx),
    roles: roles.map(({ name, label }) => ({ name, label: label ?? undefined })),
    rules,
    users: (await readUsers(trx)).map(({ username, password, email, displayName, roles, enabled, locked }) => ({
      username,
      password: passwords ? (password ?? undefined) : undefined,
      email: email ?? undefined,
      displayName: displayName ?? undefined,
      roles,
      enabled,
      locked,
    })),
    tests: [],
  };
}
