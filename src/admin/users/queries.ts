import { hash } from 'node:crypto';
import { AntgateError } from '../../base/errors.ts';
import type { UserEntry } from '../../policy/document.ts';
import { fieldError, quote } from '../../policy/file/field.ts';
import { keepingAnAdministrator } from '../../store/administrators.ts';
import { sql } from '../../store/kysely.ts';
import { equals, type Page, type Paging, readPage } from '../../store/paging.ts';
import { DETAILS, withUsableDetails } from '../../store/read-users.ts';
import type { Queries } from '../../store/schema.ts';
import { LISTING_FILE } from '../../store/served-file.ts';
import { SESSION_END } from '../../store/sweep.ts';
import { type Actor, lockPolicy, tellTriggers, writeWithoutQueueing } from '../../store/transaction.ts';
import { notFound } from '../api/not-found.ts';
import { existingRoles, setRoles } from '../roles/queries.ts';

/** All that may be told of a user. */
export interface UserSummary {
  readonly id: number;
  readonly username: string;
  readonly email: string | null;
  readonly displayName: string | null;
  readonly roles: readonly string[];
  readonly enabled: boolean;
  readonly locked: boolean;
  readonly hasPassword: boolean;
  readonly sessions: number;
  readonly tokens: number;
  readonly policyFile: string | null;
  readonly version: string;
}

export interface UserEditor {
  readonly actor: Actor;
  /** The version that the editor saw. With none, the edit is unconditional. */
  readonly version?: string | undefined;
  /** The editor's own session, which outlives a password that it sets. */
  readonly sessionId?: string | undefined;
  readonly userId?: number | undefined;
}

/** What is left out stays. `password` is a stored form, or null for none. */
export interface UserEdit extends Pick<UserEntry, 'email' | 'displayName' | 'roles' | 'enabled' | 'locked'> {
  readonly password?: string | null | undefined;
}

export async function listUsers(
  db: Queries,
  query: Paging & { id?: number; username?: string; role?: string },
): Promise<Page<UserSummary>> {
  const held = sql`antgate.user_role ur join antgate.role r on r.id = ur.rid where ur.uid = u.id`;
  const listing = {
    columns: sql`id, username, (select coalesce(json_agg(r.name order by r.name collate "C"), '[]') from ${held}) as roles,
      ${DETAILS}, enabled, locked, password is not null as "hasPassword", ${LISTING_FILE} as "policyFile",
      (select count(*)::integer from antgate.session where uid = u.id and ${SESSION_END} > now()) as sessions,
      (select count(*)::integer from antgate.api_token where uid = u.id and expires_at > now()) as tokens`,
    from: sql`antgate.user u`,
    where: [
      equals('id', query.id),
      equals('username', query.username),
      query.role === undefined ? undefined : sql`exists (select from ${held} and r.name = ${query.role})`,
    ],
    searched: sql`concat_ws(chr(10), username, email, display_name)`,
    order: sql`username`,
  };
  const { items, total } = await readPage<Omit<UserSummary, 'version'>>(db, listing, query);
  return { items: items.map(withUsableDetails).map((user) => ({ ...user, version: versionOf(user) })), total };
}

export async function readUser(db: Queries, id: number): Promise<UserSummary> {
  return (await listUsers(db, { id })).items[0] ?? notFound('user', id);
}

export function addUser(db: Queries, actor: Actor, username: string, user: UserEdit): Promise<UserSummary> {
  const { password, email, displayName, enabled, locked, roles = [] } = user;
  return writeWithoutQueueing(db, actor, async (trx) => {
    const added = await trx
      .insertInto('antgate.user')
      .values({ username, password, email, display_name: displayName, enabled, locked })
      .onConflict((conflict) => conflict.column('username').doNothing())
      .returning('id')
      .executeTakeFirst();
    if (!added) throw fieldError('username', 'already_exists', `there is already a user ${quote(username)}`);
    await setRolesOfUser(trx, added.id, roles);
    return readUser(trx, added.id);
  });
}

export function changeUser(db: Queries, editor: UserEditor, id: number, edit: UserEdit): Promise<UserSummary> {
  const { password, enabled, locked, roles } = edit;
  const shutOut = { password, enabled: enabled === false ? false : undefined, locked: locked || undefined };
  const revokeRoles = (held: readonly string[]): UserEdit => ({ roles: held.filter((role) => roles?.includes(role)) });
  // Only a grant can have to wait for a policy edit: one that has changed the role, or any when the role is new.
  const takingAway = roles ? [() => shutOut, revokeRoles] : [];
  return editUser(db, editor, id, (trx) => writeEdit(trx, editor, id, edit), takingAway);
}

export function deleteUser(db: Queries, editor: UserEditor, id: number): Promise<void> {
  const write = async (trx: Queries): Promise<void> => {
    // These go before their user, so that the audit log can still say whose they were.
    await trx.deleteFrom('antgate.user_role').where('uid', '=', id).execute();
    await trx.deleteFrom('antgate.api_token').where('uid', '=', id).execute();
    await trx.deleteFrom('antgate.user').where('id', '=', id).execute();
  };
  // An open import that has given them a role keeps their row from being deleted, but not from being locked.
  return editUser(db, editor, id, write, [() => ({ locked: true })]);
}

/** A user's own change, of the stored form that was just verified. Returns how many other sessions it ended. */
export function replacePassword(
  db: Queries,
  actor: Actor,
  { id, password: verified }: { id: number; password: string },
  password: string,
  sessionId: string,
): Promise<number> {
  return writeWithoutQueueing(db, actor, async (trx) => {
    const { sessions } = await readUser(trx, id);
    await tellTriggers(trx, 'keep_session', sessionId);
    const update = trx
      .updateTable('antgate.user')
      .set({ password })
      .where('id', '=', id)
      .where('password', '=', verified);
    if (!(await update.returning('id').executeTakeFirst())) {
      throw new AntgateError('stale_version', 'the stored password changed meanwhile; try again');
    }
    return sessions - (await readUser(trx, id)).sessions;
  });
}

/** When `write` has to wait for another transaction, each of `takingAway` is made at once, and stays if it then fails. */
function editUser<Result>(
  db: Queries,
  editor: UserEditor,
  id: number,
  write: (trx: Queries) => Promise<Result>,
  takingAway: readonly ((held: readonly string[]) => UserEdit)[],
): Promise<Result> {
  let { version } = editor;
  const guarded =
    <Value>(step: (trx: Queries, user: UserSummary) => Promise<Value>) =>
    (trx: Queries) =>
      keepingAnAdministrator(trx, async () => {
        await trx.selectFrom('antgate.user').select('id').where('id', '=', id).forNoKeyUpdate().execute();
        const user = await readUser(trx, id);
        if (version !== undefined && version !== user.version) {
          throw new AntgateError('stale_version', `${quote(user.username)} was changed meanwhile; read the user again`);
        }
        return step(trx, user);
      });
  return writeWithoutQueueing(db, editor.actor, guarded(write), async () => {
    // An editor who shut themselves out half way could not finish.
    for (const part of editor.userId === id ? [] : takingAway) {
      const step = guarded((trx, { roles }) => writeEdit(trx, editor, id, part(roles)));
      const changed = await writeWithoutQueueing(db, editor.actor, step);
      version &&= changed.version;
    }
  });
}

async function writeEdit(trx: Queries, { sessionId }: UserEditor, id: number, edit: UserEdit): Promise<UserSummary> {
  const { password, email, displayName, enabled, locked, roles } = edit;
  if (sessionId) await tellTriggers(trx, 'keep_session', sessionId);
  await trx
    .updateTable('antgate.user')
    .set({ id, password, email, display_name: displayName, enabled, locked })
    .where('id', '=', id)
    .execute();
  if (roles) await setRolesOfUser(trx, id, roles);
  return readUser(trx, id);
}

/** Naming a role creates it, and only that is an edit to the policy. */
async function setRolesOfUser(trx: Queries, id: number, roles: readonly string[]): Promise<void> {
  const known = await existingRoles(trx, roles);
  if (roles.some((role) => !known.has(role))) await lockPolicy(trx);
  await setRoles(trx, 'user', id, roles);
}

/** Nothing of the password's hash goes into it. */
function versionOf(user: Omit<UserSummary, 'version'>): string {
  const { username, email, displayName, roles, enabled, locked, hasPassword } = user;
  // Left out when there are none, so that a replica which knows of neither agrees on the version.
  const details = email === null && displayName === null ? [] : [email, displayName];
  return hash('sha256', JSON.stringify([username, roles, enabled, locked, hasPassword, ...details])).slice(0, 16);
}
