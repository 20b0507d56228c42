import { createToken, hashToken } from '../../src/identity/opaque-token.ts';
import { runSql } from './postgres.ts';

/**
 * Adds user1, user2 and so on with these roles, and returns a session of each. Written in SQL, since that many
 * sign-ins would hash for an hour.
 */
export async function addSessions(url, count, roles) {
  const tokens = Array.from({ length: count }, () => createToken('session'));
  await runSql(
    url,
    `with given as (select 'user' || n as username, hash from unnest($1::text[]) with ordinality as t (hash, n)),
     users as (insert into antgate.user (username) select username from given returning id, username),
     grants as (insert into antgate.user_role select u.id, r.id from users u, antgate.role r where r.name = any($2))
     insert into antgate.session (token_hash, uid, created_at, last_seen_at, full_until, idle_seconds)
     select hash, id, now(), now(), now() + interval '12 hours', 1800 from given join users using (username)`,
    [tokens.map(hashToken), roles],
  );
  await runSql(url, 'vacuum analyze');
  return tokens;
}

/** Gives user1 the role OWN_1, and so on. */
export async function addOwnRoles(url) {
  await runSql(
    url,
    `insert into antgate.role (name)
       select 'OWN_' || substr(username, 5) from antgate.user where username ~ '^user\\d+$' on conflict do nothing;
     analyze antgate.role;
     insert into antgate.user_role
       select u.id, r.id from antgate.user u join antgate.role r on r.name = 'OWN_' || substr(username, 5);
     analyze`,
  );
}
