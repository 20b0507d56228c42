import { execFileSync } from 'node:child_process';
import { pino } from 'pino';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createToken, hashToken } from '../../../src/identity/opaque-token.ts';
import { StoredCredentials } from '../../../src/identity/stored/stored-credentials.ts';
import { openDatabase } from '../../../src/store/open-database.ts';
import { describeWithPrograms } from '../../support/needs.ts';
import { POSTGRES, postgresProgram } from '../../support/postgres.ts';
import { useServers } from '../../support/served.ts';

const LARGE = { patterns: Array.from({ length: 60 }, (_, n) => `/{v:${n}${'a'.repeat(200)}}`) };

describeWithPrograms('many tokens with large scopes, looked up at once', POSTGRES, () => {
  const servers = useServers();
  let [antgate, database, credentials] = [];
  beforeAll(async () => {
    const users = ['many', 'other', 'revoked'].map((username) => ({ username }));
    antgate = await servers.serve({ policy: { rules: [], users } });
    database = await openDatabase({ kind: 'postgres', url: antgate.databaseUrl });
    credentials = new StoredCredentials(database, Date.now, pino({ enabled: false }));
  });
  afterAll(() => database.close());

  async function store(username, count, scope) {
    const tokens = Array.from({ length: count }, () => createToken('token'));
    await antgate.sql(
      `insert into antgate.api_token (token_hash, uid, name, scope, expires_at)
       select hash, id, hash, $3, 'infinity' from antgate.user, unnest($1::text[]) hash where username = $2`,
      [tokens.map(hashToken), username, JSON.stringify(scope)],
    );
    return tokens;
  }
  const nameOf = async (token) => (await credentials.identify(token, Date.now())).name;

  test("let the loop turn, and another user's token go ahead", async () => {
    const tokens = [...(await store('many', 60, LARGE)), ...(await store('other', 1, { methods: ['GET'] }))];
    const order = [];
    const answers = tokens.map(async (token) => order.push(await nameOf(token)));
    await Promise.race(answers);
    setImmediate(() => order.push('turn'));
    await Promise.all(answers);
    expect(order.filter((name) => name === 'many')).toHaveLength(60);
    expect(order.slice(0, 2)).toContain('other');
    expect(order.slice(0, 30)).toContain('turn');
  });

  test('are refused when they are revoked while they wait', async () => {
    const tokens = await store('revoked', 60, LARGE);
    const answers = tokens.map(nameOf);
    await Promise.race(answers);
    // It blocks, so that the others are still waiting afterwards.
    execFileSync(postgresProgram('psql'), [antgate.databaseUrl, '-c', 'delete from antgate.api_token']);
    for (const token of tokens) credentials.forget(hashToken(token));
    expect((await Promise.all(answers)).filter((name) => name === null).length).toBeGreaterThan(30);
    expect(await Promise.all(tokens.map(nameOf))).toEqual(tokens.map(() => null));
  });
});
