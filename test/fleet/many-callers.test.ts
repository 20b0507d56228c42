import { Agent } from 'node:http';
import pLimit from 'p-limit';
import { afterAll, expect, test } from 'vitest';
import { createToken, hashToken } from '../../src/identity/opaque-token.ts';
import { AUDIENCE, startProvider } from '../identity/jwt/provider.ts';
import { scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';
import { addOwnRoles, addSessions } from '../support/sessions.ts';
import { proxyCheck, tally } from './probes.ts';

const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=128' };
const CALLERS = 1500;
const numbered = (count, nameOf) => Array.from({ length: count }, (_, n) => nameOf(n + 1));
const PERMISSIONS = numbered(2500, (n) => `app:permission:${n}`);
const ADMIN = { username: 'admin', password: '{noop}123', roles: ['ANTGATE_ADMIN'] };
const POLICY = {
  version: 1,
  hierarchy: PERMISSIONS.map((permission) => `ROLE_USER > ${permission}`),
  rules: [{ pattern: '/**', roles: [PERMISSIONS.at(-1)] }],
  users: [ADMIN],
};

describeWithPrograms('a replica with a small heap', POSTGRES, () => {
  const servers = useServers();
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  afterAll(() => agent.destroy());
  const serve = (policy, args = []) => servers.serve({ policy, args, env: SMALL_HEAP });
  const askForEach = async (antgate, tokens, atOnce = 32) =>
    tally(
      await pLimit(atOnce).map(tokens, async (token) => {
        const headers = { authorization: `Bearer ${token}` };
        return (await proxyCheck(antgate, null, '/x', { headers, agent })).status;
      }),
    );

  test.each([
    ['implies nothing', []],
    ['implies another', numbered(CALLERS, (n) => `OWN_${n} > SHARED`)],
  ])('answers users who inherit much and each have a role that %s', async (_, steps) => {
    const antgate = await serve({ ...POLICY, hierarchy: [...POLICY.hierarchy, ...steps] });
    const tokens = await addSessions(antgate.databaseUrl, CALLERS, ['ROLE_USER']);
    await addOwnRoles(antgate.databaseUrl);
    expect(await askForEach(antgate, tokens)).toEqual({ 200: CALLERS });

    const { json, headers } = await antgate.check(tokens.at(-1), '/x');
    expect(json.authorities.slice(0, 2)).toEqual([`OWN_${CALLERS}`, 'ROLE_USER']);
    expect(json.authorities).toHaveLength(2 + PERMISSIONS.length + Math.min(1, steps.length));
    const whole = json.authorities.map(encodeURIComponent).join(',');
    expect(headers['x-auth-roles']).toBe(whole.slice(0, whole.lastIndexOf(',', 3584 - json.user.length)));
  });

  test('answers JWTs that inherit much', async () => {
    const provider = await startProvider();
    try {
      const issuers = [{ name: 'a', issuer: provider.issuer, audience: AUDIENCE, everyone: 'ROLE_USER' }];
      const antgate = await serve(POLICY, ['--jwt-issuers', scratchFile({ issuers })]);
      const tokens = await Promise.all(numbered(CALLERS, (n) => provider.sign({ sub: `robot${n}` })));
      expect(await askForEach(antgate, tokens)).toEqual({ 200: CALLERS });
    } finally {
      await provider.stop();
    }
  });

  test('answers one user with very many roles, on very many sessions at once', async () => {
    const roles = [PERMISSIONS.at(-1), ...numbered(4000, (n) => `GROUP_${n}_${'x'.repeat(200)}`)];
    const antgate = await serve({ ...POLICY, hierarchy: [], users: [ADMIN, { username: 'ann', roles }] });
    const tokens = numbered(400, () => createToken('session'));
    await antgate.sql(
      `insert into antgate.session (token_hash, uid, created_at, last_seen_at, full_until, idle_seconds)
       select hash, id, now(), now(), now() + interval '1 hour', 1800
       from unnest($1::text[]) hash, antgate.user where username = 'ann'`,
      [tokens.map(hashToken)],
    );
    expect(await askForEach(antgate, tokens, tokens.length)).toEqual({ 200: tokens.length });
  });

  test('keeps the newest of huge denials, cut to what is needed to explain them', async () => {
    const antgate = await serve({ ...POLICY, hierarchy: [] }, ['--decision-log', 'off']);
    for (let n = 1; n <= 200; n++) await proxyCheck(antgate, null, `/${n}/${'a'.repeat(90_000)}`, { agent });
    const headers = { authorization: `Bearer ${await antgate.signIn('admin')}` };
    const { text, json } = await antgate.send('/auth/api/v1/denials', { headers });
    expect(text.length).toBeLessThan(2 * 1024 * 1024);
    const { uri } = json.items[0].request;
    expect(uri).toMatch(/^\/200\/a+$/);
    expect((await antgate.check(undefined, uri)).json.reason).toBe('rejected_uri');
  });
});
