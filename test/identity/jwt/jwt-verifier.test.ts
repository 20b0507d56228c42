import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { JwtVerifier } from '../../../src/identity/jwt/jwt-verifier.ts';
import { readIssuers } from '../../../src/identity/jwt/read-issuers.ts';
import { waitFor } from '../../support/programs.ts';
import { AUDIENCE, createKey, secondsFromNow, startProvider } from './provider.ts';

const MINUTE = 60_000;
let [provider, log] = [];

beforeEach(async () => {
  provider = await startProvider();
  log = { warn: vi.fn(), info: vi.fn() };
  vi.useFakeTimers({ toFake: ['Date', 'setInterval'] });
});
afterEach(async () => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  await provider.stop();
});

/** Gives a function from a token to its caller, at the present of the fake clock. */
function trust(settings = {}) {
  const issuers = [{ name: 'a', issuer: provider.issuer, audience: AUDIENCE, ...settings }];
  const verifier = new JwtVerifier(readIssuers(JSON.stringify({ issuers }), 'issuers.json'), () => Date.now(), log);
  return (token) => verifier.identify(token, Date.now());
}

/** A token verified while the keys were on their way is verified once more. */
async function warmed(identify, token) {
  await identify(token);
  expect((await identify(token)).name).toBe('jwt:a:robot');
  return token;
}

test('a verified token is answered at once, up to its last millisecond and no longer', async () => {
  const [identify, exp] = [trust({ clockSkewSeconds: 5 }), secondsFromNow(60)];
  const token = await warmed(identify, await provider.sign({ exp }));
  vi.setSystemTime((exp + 5) * 1000 - 1);
  expect(identify(token).name).toBe('jwt:a:robot');
  vi.setSystemTime((exp + 5) * 1000);
  expect((await identify(token)).refusedCredential).toBe('the JWT has expired');
});

test('a token that came too early counts when its time comes', async () => {
  const [identify, token] = [trust(), await provider.sign({ nbf: secondsFromNow(60) })];
  expect((await identify(token)).name).toBe(null);
  vi.advanceTimersByTime(MINUTE);
  expect((await identify(token)).name).toBe('jwt:a:robot');
});

test('a withdrawn key is dropped after ten minutes, even if no check came meanwhile', async () => {
  const identify = trust({ jwksUrl: provider.jwksUrl });
  const token = await warmed(identify, await provider.issue());
  provider.useKeys(createKey());
  vi.advanceTimersByTime(10 * MINUTE);
  await waitFor(() => provider.asked.length === 2, 'the keys are fetched again');
  await waitFor(async () => (await identify(token)).name === null, 'the token is refused');
  expect(provider.asked).toHaveLength(2);
});

test('any number of unknown key ids cost one fetch in ten seconds, with the issuer up or failing', async () => {
  const identify = trust({ jwksUrl: provider.jwksUrl });
  const tokens = await Promise.all(Array.from({ length: 50 }, (_, id) => provider.sign({}, { kid: `k${id}` })));
  const fetchesAfter = async (ms) => {
    vi.advanceTimersByTime(ms);
    await Promise.all(tokens.map(identify));
    return provider.asked.length;
  };
  expect([await fetchesAfter(0), await fetchesAfter(9999), await fetchesAfter(1)]).toEqual([1, 1, 2]);
  provider.instead = (_request, response) => response.writeHead(500).end();
  expect([await fetchesAfter(10_000), await fetchesAfter(9999), await fetchesAfter(1)]).toEqual([3, 3, 4]);
  expect(log.warn).toHaveBeenCalledOnce();
  provider.instead = null;
  await fetchesAfter(10_000);
  expect(log.info).toHaveBeenCalledOnce();
});

test.each([
  ['an error', (response) => response.writeHead(503).end('{"keys":[]}'), 'answered 503'],
  ['a page', (response) => response.end('<html>'), 'JSON'],
  ['JSON without keys', (response) => response.end('{}'), 'malformed'],
  ['too much', (response) => response.end(' '.repeat(2 ** 21)), 'more than 1048576 bytes'],
  ['a redirect', (response) => response.writeHead(302, { location: provider.jwksUrl }).end(), 'redirect'],
  ['nothing, ever', () => {}, 'timeout'],
])('known keys outlast an issuer that answers %s', async (_name, answer, cause) => {
  const identify = trust({ jwksUrl: provider.jwksUrl });
  const [warm, cold] = [await warmed(identify, await provider.issue()), await provider.issue()];
  provider.instead = (_request, response) => answer(response);
  vi.advanceTimersByTime(10 * MINUTE);
  expect(identify(warm).name).toBe('jwt:a:robot');
  await waitFor(() => log.warn.mock.calls.length > 0, 'the fetch fails');
  expect(log.warn.mock.calls[0][0]).toEqual({ issuer: 'a', cause: expect.stringContaining(cause) });
  expect((await identify(cold)).name).toBe('jwt:a:robot');
});

test.each([
  ['names another issuer', { issuer: 'https://other.example.com' }, 'names the issuer'],
  ['names no keys', { jwks_uri: undefined }, 'no https jwks_uri'],
  ['sends for keys in the clear', { jwks_uri: 'http://id.example.com/jwks' }, 'no https jwks_uri'],
  ["points at antgate's own machine", { jwks_uri: 'http://127.0.0.1/jwks' }, 'no https jwks_uri'],
])('discovery that %s is not followed', async (_name, change, cause) => {
  const issuer = 'https://id.example.com';
  vi.stubGlobal(
    'fetch',
    vi.fn(async () => Response.json({ issuer, jwks_uri: `${issuer}/jwks`, ...change })),
  );
  const identify = trust({ issuer });
  await expect(identify(await provider.sign({ iss: issuer }))).rejects.toMatchObject({ code: 'issuer_unavailable' });
  expect(log.warn.mock.calls[0][0].cause).toContain(cause);
  expect(fetch).toHaveBeenCalledOnce();
});

test.each([
  ['resource_access.shop.api.roles', { resource_access: { 'shop.api': { roles: ['a'] } } }, ['X_a']],
  ['https://example.com/roles', { 'https://example.com/roles': ['a', 'b c'] }, ['X_a', 'X_b c']],
  ['scope', { scope: 'a  b' }, ['X_a', 'X_b']],
  ['scp', { scp: 'a b' }, ['X_a', 'X_b']],
  ['scp', { scp: ['a', 'b'] }, ['X_a', 'X_b']],
  ['groups', { groups: 'a b' }, ['X_a b']],
  ['groups', { _claim_names: { groups: 'src1' } }, []],
  ['realm_access.roles', { realm_access: null }, []],
  ['constructor.name', {}, []],
])('the claim %s of %j gives %j', async (authoritiesClaim, claims, authorities) => {
  const identify = trust({ authoritiesClaim, unmappedPrefix: 'X_' });
  expect(await identify(await provider.issue(claims))).toMatchObject({ name: 'jwt:a:robot', authorities });
});

test("a prefix cannot be completed to the administrator's authority", async () => {
  const identify = trust({ authoritiesClaim: 'roles', unmappedPrefix: 'ANTGATE_' });
  expect((await identify(await provider.issue({ roles: ['ADMIN', 'X'] }))).authorities).toEqual(['ANTGATE_X']);
});

const WRONG = (claim) => `the JWT does not have the required value in the claim ${claim}`;
const BY_CLIENT = { audienceClaim: 'client_id', audience: ['app', '7'] };

test.each([
  [BY_CLIENT, { aud: undefined, client_id: 'app' }, undefined],
  [BY_CLIENT, { aud: 'app' }, 'the JWT lacks the claim client_id'],
  [BY_CLIENT, { aud: 'app', client_id: 'other' }, 'the JWT is meant for another audience'],
  [BY_CLIENT, { client_id: 'app other' }, 'the JWT is meant for another audience'],
  [BY_CLIENT, { client_id: 7 }, 'the JWT is meant for another audience'],
  [{}, { aud: [[AUDIENCE]] }, 'the JWT is meant for another audience'],
  [{ requiredClaims: { token_use: 'access' } }, { token_use: 'access' }, undefined],
  [{ requiredClaims: { token_use: 'access' } }, { token_use: 'id' }, WRONG('token_use')],
  [{ requiredClaims: { token_use: 'access' } }, { token_use: 'Access' }, WRONG('token_use')],
  [{ requiredClaims: { token_use: 'access' } }, {}, 'the JWT lacks the claim token_use'],
  [{ requiredClaims: { tid: ['a', 'b'], 'org.id': 7 } }, { tid: 'b', org: { id: 7 } }, undefined],
  [{ requiredClaims: { tid: ['a', 'b'], 'org.id': 7 } }, { tid: 'b', org: { id: 8 } }, WRONG('org.id')],
  [{ requiredClaims: { email_verified: true } }, { email_verified: true }, undefined],
  [{ requiredClaims: { email_verified: true } }, { email_verified: false }, WRONG('email_verified')],
  [{ requiredClaims: { amr: 'mfa', scope: 'api' } }, { amr: ['pwd', 'mfa'], scope: 'openid api' }, undefined],
  [{ requiredClaims: { tenant: 'null' } }, { tenant: null }, WRONG('tenant')],
  [{ requiredClaims: { ['__proto__']: 'x' } }, {}, 'the JWT lacks the claim __proto__'],
])('under %j, a token with %j is refused because: %s', async (settings, claims, why) => {
  const [identify, token] = [trust(settings), await provider.sign(claims)];
  for (let asked = 0; asked < 3; asked++) {
    const { name, refusedCredential } = await identify(token);
    expect([name, refusedCredential]).toEqual([why ? null : 'jwt:a:robot', why]);
  }
});
