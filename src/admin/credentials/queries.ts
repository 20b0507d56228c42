import type { TokenScopeSource } from '../../decision/token-scope.ts';
import { sql } from '../../store/kysely.ts';
import { equals, isoTime, type Page, type Paging, readPage } from '../../store/paging.ts';
import type { Queries } from '../../store/schema.ts';
import { SESSION_END } from '../../store/sweep.ts';
import { type Actor, writeWithoutQueueing } from '../../store/transaction.ts';
import { notFound } from '../api/not-found.ts';

export interface CredentialFilter {
  readonly id?: string | undefined;
  readonly userId?: number | undefined;
}

type CredentialQuery = Paging & CredentialFilter & { readonly currentId?: string | undefined };

interface Owned {
  readonly id: string;
  readonly userId: number;
  readonly username: string;
  readonly createdAt: string;
  readonly expiresAt: string;
  readonly current: boolean;
}

export interface SessionSummary extends Owned {
  readonly lastSeenAt: string;
  readonly rememberMe: boolean;
  readonly ip: string | null;
  readonly userAgent: string | null;
}

export interface TokenSummary extends Owned {
  readonly name: string;
  readonly scope: TokenScopeSource | null;
  readonly expired: boolean;
  readonly lastUsedAt: string | null;
}

const NEWEST_FIRST = sql`c.created_at desc, c.id`;

const ownedColumns = (currentId = '') => sql`c.id, uid as "userId", username,
  ${isoTime(sql`created_at`)} as "createdAt", c.id::text = ${currentId} as current`;

/** Those that have not ended. */
export function listSessions(db: Queries, query: CredentialQuery): Promise<Page<SessionSummary>> {
  const listing = {
    columns: sql`${ownedColumns(query.currentId)}, ${isoTime(sql`last_seen_at`)} as "lastSeenAt",
      ${isoTime(SESSION_END)} as "expiresAt", remembered_until is not null as "rememberMe", ip, user_agent as "userAgent"`,
    from: sql`antgate.session c join antgate.user u on u.id = c.uid`,
    where: [sql`${SESSION_END} > now()`, equals('uid', query.userId)],
    searched: sql`concat_ws(' ', username, ip, user_agent)`,
    order: NEWEST_FIRST,
  };
  return readPage(db, listing, query);
}

export function listTokens(db: Queries, query: CredentialQuery): Promise<Page<TokenSummary>> {
  const listing = {
    columns: sql`${ownedColumns(query.currentId)}, name, scope, ${isoTime(sql`expires_at`)} as "expiresAt",
      expires_at <= now() as expired, ${isoTime(sql`last_used_at`)} as "lastUsedAt"`,
    from: sql`antgate.api_token c join antgate.user u on u.id = c.uid`,
    where: [equals('uid', query.userId), equals('c.id', query.id)],
    searched: sql`concat_ws(' ', username, name)`,
    order: NEWEST_FIRST,
  };
  return readPage(db, listing, query);
}

/** With a `userId`, another user's credential is not found. */
export function revokeCredential(
  db: Queries,
  actor: Actor,
  kind: 'session' | 'api_token',
  { id, userId }: CredentialFilter & { id: string },
): Promise<{ removed: number }> {
  return writeWithoutQueueing(db, actor, async (trx) => {
    const { rows } = await sql`delete from ${sql.table(`antgate.${kind}`)}
      where id = ${id} and ${equals('uid', userId) ?? sql`true`} returning 1`.execute(trx);
    return rows.length > 0 ? { removed: 1 } : notFound(kind === 'session' ? kind : 'API token', id);
  });
}

/** Counts those that were still live. */
export function endSessions(db: Queries, actor: Actor, userId: number, keptId = ''): Promise<{ removed: number }> {
  return writeWithoutQueueing(db, actor, async (trx) => {
    const { rows } = await sql<{ live: boolean }>`delete from antgate.session
      where uid = ${userId} and id::text <> ${keptId} returning ${SESSION_END} > now() as live`.execute(trx);
    return { removed: rows.filter(({ live }) => live).length };
  });
}
