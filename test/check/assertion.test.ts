import { readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createLocalJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify } from 'jose';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { proxyCheck } from '../fleet/probes.ts';
import { roleId, userId } from '../fleet/replicas.ts';
import { ROOT, runAntgate, scratchFile, startAntgate } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { scratchFolder } from '../support/programs.ts';
import { recipesOf } from '../support/recipes.ts';
import { useServers } from '../support/served.ts';

const [OLD, NEW] = ['o'.repeat(32), 'n'.repeat(32)];
const SLOWLY = { timeout: 30_000 };

const assertionOf = async (antgate, token, host = 'shop.example.com') =>
  (await proxyCheck(antgate, token, '/hello', { headers: { 'x-forwarded-host': host } })).headers['x-auth-assertion'];
const keysOf = async (antgate) => (await antgate.send('/auth/jwks.json')).json;
const kidsOf = async (antgate) => (await keysOf(antgate)).keys.map(({ kid }) => kid);

describeWithPrograms('--assertion', POSTGRES, () => {
  const servers = useServers();
  const serve = (secret, { args = [], ...options } = {}) =>
    servers.serve({ args: ['--assertion', ...args], env: { ANTGATE_SECRET_KEY: secret }, ...options });
  const key = (antgate, ...args) => runAntgate(['key', ...args, '--database-url', antgate.databaseUrl]);
  let [first, second, token] = [];
  beforeAll(async () => {
    const databaseUrl = await servers.postgres.createDatabase();
    [first, second] = await Promise.all([serve(OLD, { databaseUrl }), serve(OLD, { databaseUrl })]);
    token = await first.signIn('user');
  });

  test("replicas that start together share one key, and the manual's code verifies what either signs", async () => {
    expect([await kidsOf(second), (await kidsOf(first)).length]).toEqual([await kidsOf(first), 1]);
    const module = scratchFile(recipesOf('guides/apps.md', 'js')[0].replace('9180', first.port), 'caller.mjs');
    symlinkSync(join(ROOT, 'node_modules'), join(dirname(module), 'node_modules'));
    const { callerOf } = await import(module);
    const verified = (assertion) => callerOf({ headers: { 'x-auth-assertion': assertion } });

    const claims = await verified(await assertionOf(second, token));
    expect(claims).toEqual({
      iss: 'antgate',
      sub: 'user',
      aud: 'shop.example.com',
      roles: ['ROLE_USER'],
      iat: claims.exp - 300,
      exp: claims.exp,
    });
    expect(claims.exp).toBeLessThanOrEqual(Date.now() / 1000 + 300);
    await expect(verified(await assertionOf(first, token, 'wiki.example.com'))).rejects.toThrow('aud');
    expect(await assertionOf(first, null)).toBe('');
  });

  test('the private key is neither published nor stored in the clear', async () => {
    expect(Object.keys((await keysOf(first)).keys[0]).sort()).toEqual(['alg', 'crv', 'kid', 'kty', 'use', 'x', 'y']);
    const [stored] = await first.sql('select * from antgate.signing_key');
    expect(`${JSON.stringify(stored)}${atob(stored.sealed_private_key)}`).not.toMatch(/PRIVATE|"d"/);
  });

  test.each([
    [
      'a grant',
      `insert into antgate.user_role values (${userId('ann')}, ${roleId('ROLE_GUEST')})`,
      { roles: ['ROLE_GUEST', 'ROLE_USER'] },
    ],
    [
      'the hierarchy',
      `insert into antgate.role_inheritance values (${roleId('ROLE_GUEST')}, ${roleId('ROLE_ADMIN')})`,
      { roles: ['ROLE_GUEST', 'ROLE_USER', 'ROLE_ADMIN'] },
    ],
    ['a revocation', `delete from antgate.user_role where uid = ${userId('ann')}`, { roles: [] }],
    [
      'an email',
      `update antgate.user set email = 'ann@example.com' where username = 'ann'`,
      { email: 'ann@example.com' },
    ],
    ['a display name', `update antgate.user set display_name = 'Ann' where username = 'ann'`, { name: 'Ann' }],
  ])('a signature is used again, but not past %s', async (what, change, claims) => {
    if (what === 'a grant') await first.addUser('ann', ['ROLE_USER']);
    const session = await first.signIn('ann');
    // ES256 signs differently each time.
    expect(await assertionOf(first, session)).toBe(await assertionOf(first, session));
    await first.sql(change);
    await expect.poll(async () => decodeJwt(await assertionOf(first, session)), SLOWLY).toMatchObject(claims);
  });

  test('is no credential, even if antgate is named as an issuer of JWTs', async () => {
    const issuer = 'https://login.example.com';
    const issuers = [{ name: 'self', issuer, jwksUrl: `${first.url}/auth/jwks.json`, audience: 'shop.example.com' }];
    const args = ['--public-url', issuer, '--jwt-issuers', scratchFile({ issuers })];
    const antgate = await serve(OLD, { databaseUrl: first.databaseUrl, args });
    const assertion = await assertionOf(antgate, token);
    const { json } = await antgate.check(assertion, '/user/x');
    expect([json.user, json.credential]).toEqual([null, expect.stringContaining("antgate's own assertion")]);
  });

  test('a rotation publishes the new key before it signs, and the old one after it has', async () => {
    const [old] = await kidsOf(first);
    const before = await assertionOf(second, token);
    expect((await key(first, 'rotate')).stdout).toContain('sign with it from');
    for (const antgate of [first, second]) await expect.poll(() => kidsOf(antgate), SLOWLY).toHaveLength(2);
    const [, next] = await kidsOf(first);
    expect(decodeProtectedHeader(await assertionOf(second, token)).kid).toBe(old);
    expect((await key(first, 'list')).stdout).toMatch(new RegExp(`${old} +signing.*\\n${next} +next`));

    await first.sql(`update antgate.signing_key set signs_until = now() + interval '1 second' where id = $1`, [old]);
    await expect.poll(async () => decodeProtectedHeader(await assertionOf(second, token)).kid, SLOWLY).toBe(next);
    await jwtVerify(before, createLocalJWKSet(await keysOf(second)));
    await first.sql(`update antgate.signing_key set signs_until = now() - interval '11 minutes' where id = $1`, [old]);
    await expect.poll(() => kidsOf(second), SLOWLY).toEqual([next]);
  });

  test('--now withdraws the old key at once', async () => {
    const [old] = await kidsOf(first);
    expect((await key(first, 'rotate', '--now')).code).toBe(0);
    await expect.poll(async () => (await kidsOf(second)).map((kid) => kid === old), SLOWLY).toEqual([false]);
    await jwtVerify(await assertionOf(second, token), createLocalJWKSet(await keysOf(second)));
  });

  test('a replica that cannot open the key that signs is not ready, and allows nothing', async () => {
    const antgate = await serve(OLD);
    const session = await antgate.signIn('user');
    const elsewhere = await serve(NEW);
    const [next] = await elsewhere.sql('select * from antgate.signing_key');
    await antgate.sql('update antgate.signing_key set id = $1, sealed_private_key = $2, signs_until = null', [
      next.id,
      next.sealed_private_key,
    ]);
    await expect.poll(async () => (await antgate.send('/readyz')).json.error?.code, SLOWLY).toBe('cannot_sign');
    expect((await proxyCheck(antgate, session, '/hello')).status).toBe(503);
    await key(antgate, 'rotate', '--now');
    await expect.poll(() => assertionOf(antgate, session), SLOWLY).toEqual(expect.stringMatching(/^ey/));
  });

  test('the secret can be changed, and a wrong, short or missing one is refused by name', async () => {
    const antgate = await serve(OLD);
    const { databaseUrl } = antgate;
    const refusal = async (env) => {
      const { code, stderr } = await runAntgate(
        ['serve', '--assertion', '--port', '0', '--database-url', databaseUrl],
        { env },
      );
      return `${code} ${stderr}`;
    };
    expect(await refusal({})).toMatch(/^2 .*--assertion: it needs ANTGATE_SECRET_KEY/);
    expect(await refusal({ ANTGATE_SECRET_KEY: `${NEW},short` })).toMatch(/^2 .*at least 32 characters/);
    expect(await refusal({ ANTGATE_SECRET_KEY: NEW })).toMatch(/^2 .*does not open the key/);
    await serve(`${NEW},${OLD}`, { databaseUrl });
    expect(await kidsOf(await serve(NEW, { databaseUrl }))).toEqual(await kidsOf(antgate));
  });
});

test('the embedded database makes its own secret, and keeps its key over a restart', async () => {
  const folder = scratchFolder('assertion');
  const start = async () => {
    const antgate = await startAntgate([
      '--data-dir',
      folder,
      '--assertion',
      '--policy',
      scratchFile(DATABASE_EXAMPLE),
    ]);
    onTestFinished(() => antgate.stop());
    return antgate;
  };
  const first = await start();
  const keys = await keysOf(first);
  await first.stop();
  const second = await start();
  await jwtVerify(await assertionOf(second, await second.signIn('user')), createLocalJWKSet(keys));
  const file = join(folder, 'secret-key');
  expect([statSync(file).mode & 0o777, first.stdout.includes(readFileSync(file, 'utf8').trim())]).toEqual([
    0o600,
    false,
  ]);
});
