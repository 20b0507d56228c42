import { beforeAll, expect, test } from 'vitest';
import { createToken, hashToken } from '../../src/identity/opaque-token.ts';
import { clientAs, serveAdministered, tomorrow } from '../admin/admin-client.ts';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

const POLICY = {
  rules: [
    { pattern: '/admin/**', methods: ['all'], roles: ['ROLE_ADMIN'] },
    { pattern: '/files/{*rest}', roles: ['ROLE_ADMIN'] },
    { pattern: '/docs/**', methods: ['DELET'], roles: ['ROLE_ADMIN'] },
    { pattern: '/p/{slug:[a-z0-9-]+}-{id:[a-f0-9-]{36}}', roles: ['ROLE_ADMIN'] },
    { pattern: '/**', access: 'permitAll' },
  ],
  users: [{ username: 'ann', password: '{noop}123' }],
};
const HUGE_SCOPE = { patterns: Array.from({ length: 100 }, () => '/{v:.{1,999}}'.repeat(48)) };
const SUGGESTION = expect.stringContaining('did you mean "DELETE"');

describeWithPrograms('matching on a server', POSTGRES, () => {
  const servers = useServers();
  let [antgate, ann] = [];
  beforeAll(async () => {
    antgate = await serveAdministered(servers, { policy: POLICY });
    ann = await antgate.as('ann');
  });
  const tokenWith = (name, scope) => ({ name, expiresAt: tomorrow(), scope });
  const access = async (uris) => {
    const requests = uris.map((uri) => ({ method: 'GET', uri }));
    return (await antgate.send('/auth/me/access', { json: { requests } })).json.access;
  };

  test('the log names each rule whose meaning was corrected, and each dead one', () => {
    const named = antgate.logLines().filter(({ rule, code }) => rule && code);
    expect(named.map(({ rule, code }) => `${rule.position} ${rule.pattern} ${code}`)).toEqual([
      '1 /admin/** every_method',
      '2 /files/{*rest} rest_of_path',
      '3 /docs/** unknown_method',
    ]);
  });

  test('a word for every method means that in a file, in SQL and in a scope', async () => {
    const statusOf = async (token, uri) => (await antgate.check(token, uri, { method: 'PUT' })).status;
    expect([await statusOf(undefined, '/admin/x'), await statusOf(undefined, '/files/a/b')]).toEqual([401, 401]);
    await antgate.sql(
      `insert into antgate.menu (pattern, position, methods, access) values ('/sql', -1, '{any}', 'denyAll')`,
    );
    const reason = async () => (await antgate.check(undefined, '/sql')).json.reason;
    await waitFor(async () => (await reason()) !== 'granted', 'the rule is loaded');
    expect(await reason()).toBe('denied');
    const { token } = await ann.ok('POST /account/tokens', tokenWith('every', { methods: ['*'] }));
    expect(await statusOf(token, '/x')).toBe(200);
  });

  test('a method that nobody defines is saved with a warning, by the API, the command line and an import', async () => {
    const rule = { pattern: '/x', methods: ['DELET'], access: 'denyAll' };
    const warnings = [{ field: 'methods', code: 'unknown_method', message: SUGGESTION }];
    expect(await antgate.admin.ok('POST /rules/validate', rule)).toMatchObject({ problems: [], warnings });
    expect(await antgate.admin.ok('POST /rules', rule)).toMatchObject({ warnings });
    for (const args of [
      ['rule', 'add', '/y', '--methods', 'DELET', '--access', 'denyAll'],
      ['import', scratchFile({ rules: [rule] }), '--dry-run'],
    ]) {
      const result = await runAntgate([...args, '--database-url', antgate.databaseUrl]);
      expect(result).toMatchObject({ code: 0, stderr: SUGGESTION });
    }
  });

  test('one budget serves all the questions of a call', async () => {
    const answers = await access(['/a', ...Array.from({ length: 12 }, () => `/p/${'a-'.repeat(2500)}!`), '/a']);
    expect(answers[0]).toEqual({ method: 'GET', uri: '/a', allowed: true });
    expect(answers.at(-1)).toMatchObject({ allowed: false, detail: expect.stringContaining('work budget') });
  });

  test('one costly question does not refuse 199 ordinary ones', async () => {
    const ordinary = Array.from({ length: 199 }, (_, n) => `/p/post-number-${n}-of-a-blog-with-long-titles-and-no-id`);
    const answers = await access([`/p/${'a-'.repeat(8000)}!`, ...ordinary]);
    expect(answers.map(({ allowed }) => allowed)).toEqual([false, ...ordinary.map(() => true)]);
  });

  test('a scope past its budget is refused, and one that is stored already denies', async () => {
    const { status, json } = await ann('POST /account/tokens', tokenWith('huge', HUGE_SCOPE));
    expect([status, json.error.field, json.error.message]).toEqual([
      400,
      'scope.patterns',
      expect.stringContaining('budget'),
    ]);
    const token = createToken('token');
    await antgate.sql(
      `insert into antgate.api_token (token_hash, uid, name, scope, expires_at)
       select $1, id, 'stored', $2, now() + interval '1 day' from antgate.user where username = 'ann'`,
      [hashToken(token), JSON.stringify(HUGE_SCOPE)],
    );
    expect(await antgate.check(token, '/a'.repeat(48))).toMatchObject({
      status: 403,
      json: { reason: 'token_scope', detail: expect.stringContaining('budget') },
    });
    expect((await clientAs(antgate, token)('GET /account/tokens')).json.error.message).toContain('budget');
  });

  test('a candidate that passes the work budget loses the request, and the live policy answers', async () => {
    const rules = [{ pattern: '/q/{a:[a-z-]+}-{b:[a-z-]{36}}', access: 'denyAll' }, POLICY.rules.at(-1)];
    await antgate.admin.ok('PUT /shadow', { rules });
    expect((await antgate.check(undefined, `/q/${'a-'.repeat(8000)}!`)).status).toBe(200);
    const found = async () => (await antgate.admin.ok('GET /shadow')).candidate.disagreements;
    await waitFor(async () => (await found()).length > 0, 'the disagreement is stored');
    expect(await found()).toMatchObject([{ effect: 'loses', candidate: { reason: 'evaluation_error' } }]);
  });

  test("the admin API holds a token's scope to the work budget too", async () => {
    const scope = { patterns: Array.from({ length: 100 }, () => '/auth/api/v1/rules/{a:(?:0*0*0*){20}[x]}') };
    const { token } = await antgate.admin.ok('POST /account/tokens', tokenWith('slow', scope));
    const client = clientAs(antgate, token);
    expect(await client.refusal('GET /rules/1')).toBe('403 token_scope');
    expect(await client.refusal(`GET /rules/${'0'.repeat(80)}1`)).toBe('403 over_budget');
  });
});
