import type { BulkWriter } from '../../store/import/bulk-writer.ts';
import { sql } from '../../store/kysely.ts';
import type { Queries } from '../../store/schema.ts';

export interface ServedFileState {
  readonly name: string | null;
  readonly syncUsers: boolean;
  /** Of the file whose users are recorded. */
  readonly recordedDigest: string | null;
  readonly importedDigest: string | null;
  readonly earlierDigests: readonly string[];
}

/** A row of `served_user`, whose columns are explained in sql/. */
export interface UserRecord {
  readonly username: string;
  readonly uid: number | null;
  readonly isListed: boolean;
  readonly passwordMark: string | null;
  readonly isSettled: boolean;
  readonly keys: string;
}

export interface Account {
  readonly id: number;
  readonly username: string;
  readonly password: string | null;
}

/** A user whom a served file created, and what has become of the password that it gave them. */
export interface CreatedUser {
  readonly username: string;
  readonly uid: number;
  readonly password: 'as_given' | 'upgraded' | 'changed';
}

export async function readServedFile(db: Queries): Promise<ServedFileState> {
  const { rows } = await sql<ServedFileState>`
    select name, coalesce(syncs_users, false) as "syncUsers", digest as "recordedDigest", imported_digest as "importedDigest",
      coalesce(earlier_digests, '{}') as "earlierDigests"
    from antgate.policy_state left join antgate.served_file on true`.execute(db);
  return rows[0] as ServedFileState;
}

/** Null says that no file is served. What is recorded of its users stays, in case it comes back. */
export async function nameServedFile(db: Queries, name: string | null, syncUsers = false): Promise<void> {
  await sql`update antgate.served_file set name = ${name}, syncs_users = ${syncUsers}
    where (name, syncs_users) is distinct from (${name}::text, ${syncUsers}::boolean)`.execute(db);
}

export async function readRecords(db: Queries, which: 'all' | 'unfinished'): Promise<UserRecord[]> {
  const { rows } = await sql<UserRecord>`
    select username, uid, is_listed as "isListed", password_mark as "passwordMark", is_settled as "isSettled", keys
    from antgate.served_user where ${which === 'all'}::boolean or not (is_listed and is_settled)`.execute(db);
  return rows;
}

export async function readAccounts(db: Queries, usernames: readonly string[]): Promise<Account[]> {
  const { rows } = await sql<Account>`
    select id, username, password from antgate.user where username = any(${usernames}::text[])`.execute(db);
  return rows;
}

/** By the audit log, which is all that a release that kept no records has left. It loses its oldest entries first. */
export async function readCreatedUsers(db: Queries): Promise<CreatedUser[]> {
  const { rows } = await sql<CreatedUser>`
    select u.username, u.id as uid,
      case when is_changed then 'changed' when is_upgraded then 'upgraded' else 'as_given' end as password
    from (
      select after->>'id' as id, after->>'username' as username,
        bool_or(after->>'password' = 'upgraded') as is_upgraded,
        bool_or(after->>'password' = 'changed' or (before is not null and after->>'password' is distinct from
          before->>'password' and after->>'password' is distinct from 'upgraded')) as is_changed
      from antgate.audit where entity = 'user' and after is not null group by 1, 2
      having bool_or(before is null and actor like 'file:%' and actor not in (select username from antgate.user))
    ) created join antgate.user u on u.id::text = created.id and u.username = created.username`.execute(db);
  return rows;
}

/** Those of whom nothing says whether a file ever listed them. */
export async function readUnrecordedUsers(db: Queries): Promise<string[]> {
  const { rows } = await sql<{ username: string }>`select username from antgate.user u
    where not exists (select from antgate.served_user s where s.username = u.username) order by username`.execute(db);
  return rows.map(({ username }) => username);
}

export async function writeRecords(
  bulk: BulkWriter,
  digest: string,
  { written, forgotten }: { readonly written: readonly UserRecord[]; readonly forgotten: readonly string[] },
): Promise<void> {
  await bulk.write(
    "forgetting the file's users",
    [...forgotten, ...written.map(({ username }) => username)].map((username) => ({ username })),
    'username text',
    (r) => sql`delete from antgate.served_user s using ${r} where s.username = r.username`,
  );
  await bulk.write(
    "recording the file's users",
    written,
    'username text, uid integer, "isListed" boolean, "passwordMark" text, "isSettled" boolean, keys text',
    (r) =>
      sql`insert into antgate.served_user (username, uid, is_listed, password_mark, is_settled, keys) select r.* from ${r}`,
  );
  await sql`insert into antgate.served_file as f (digest) values (${digest})
    on conflict (id) do update set digest = excluded.digest,
      earlier_digests = (array_remove(array_remove(f.digest || f.earlier_digests, null), excluded.digest))[:50]`.execute(
    bulk.trx,
  );
}
