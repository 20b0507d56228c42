import { expect, test } from 'vitest';
import { Replay } from '../../src/analysis/replay.ts';
import { documentOf, only, open } from './documents.ts';

const logged = (more = {}) =>
  JSON.stringify({
    msg: 'decision',
    decision: 'deny',
    authentication: 'anonymous',
    method: 'GET',
    path: '/a',
    ...more,
  });
const signedIn = (user, authorities, more = {}) => logged({ user, authentication: 'full', authorities, ...more });
const combined = (status, user = '-', uri = '/a') =>
  `10.0.0.1 - ${user} [20/Dec/2026:01:00:00 +0000] "GET ${uri} HTTP/1.1" ${status} 5 "-" "curl"`;
const asking = (access) => [{ pattern: '/a', access }];
const USERS = [{ username: 'ann', roles: ['A'] }];

async function replay(rules, lines, options = {}, rest = {}) {
  const run = new Replay(documentOf(rules, { users: USERS, ...rest }), options);
  for (const line of lines) await run.add(line);
  return run.report();
}

async function outcomeOf(rules, line, options, rest) {
  const { flips, notJudgedBecause, skipped } = await replay(rules, [line], options, rest);
  return flips[0]?.effect ?? Object.keys(notJudgedBecause)[0] ?? (skipped ? 'skipped' : 'unchanged');
}

const ONLY_A = [only('A', '/a')];
const BY_QUERY = asking("request.getParameter('p') == '1'");
const HOSTED = [open('/a', { host: 'a.test' })];

test.each([
  ['the logged authorities count', ONLY_A, signedIn('zoe', ['A']), 'gains'],
  ["the file's roles do not", ONLY_A, signedIn('ann', []), 'unchanged'],
  ['unless asked for', ONLY_A, signedIn('ann', []), 'gains', { rolesFromFile: true }],
  [
    'a JWT does not inherit admin',
    [only('ANTGATE_ADMIN', '/a')],
    signedIn('jwt:i:z', ['A']),
    'unchanged',
    {},
    { hierarchy: 'A > ANTGATE_ADMIN' },
  ],
  ["a token's scope still refuses", [open('/a')], logged({ reason: 'token_scope' }), 'unchanged'],
  ['a query that was left out', BY_QUERY, logged({ hadQuery: true }), 'query'],
  ['a query that was logged', BY_QUERY, logged({ query: 'p=1' }), 'gains'],
  ['a header', asking("request.getHeader('x') == '1'"), logged(), 'headers'],
  ['a plugin that is not given', asking('@bean.may()'), logged(), 'plugin'],
  [
    'a plugin that is',
    asking('@bean.may()'),
    logged(),
    'gains',
    { beans: new Map([['bean', { may: async () => true }]]) },
  ],
  ['a plugin that has no say', asking("hasAuthority('A') or @bean.may()"), signedIn('zoe', ['A']), 'gains'],
  ['a possible preflight', ONLY_A, logged({ method: 'OPTIONS' }), 'headers', {}, { allowPreflight: true }],
  ["a collector's prefix", [open('/a')], `antgate-1  | ${logged()}`, 'gains'],
  ['another message', [], '{"level":"info","msg":"ready"}', 'skipped'],
  ['a line cut short', [], logged().slice(0, -9), 'unreadable'],
  ['a line that is not text', [], null, 'unreadable'],
  ['nginx: 200 was an allow', ONLY_A, combined(200), 'loses'],
  ['nginx: 403 was a denial', ONLY_A, combined(403, 'ann'), 'gains'],
  ['nginx: 302 may be either', ONLY_A, combined(302), 'status'],
  ['nginx: a baseline answers for it', ONLY_A, combined(302), 'loses', { baseline: documentOf([open('/a')]) }],
  ['nginx: a user whom the file lacks', ONLY_A, combined(200, 'zoe'), 'caller'],
  ['nginx: who does not matter', [open('/a')], combined(403, 'zoe'), 'gains'],
  ['nginx: an unknown sender', ONLY_A, combined(200), 'caller', { unnamed: 'unknown' }],
  ['nginx: no host', HOSTED, combined(401), 'host'],
  ['nginx: a host that is given', HOSTED, combined(401), 'gains', { host: 'a.test' }],
  ["nginx: a collector's prefix", asking("hasIpAddress('10.0.0.1')"), `web-1 | ${combined(401)}`, 'gains'],
])('%s', async (_, rules, line, outcome, options = {}, rest = {}) => {
  expect(await outcomeOf(rules, line, options, rest)).toBe(outcome);
});

test('flips are grouped by their rules, the largest group first, with a few callers each', async () => {
  const many = Array.from({ length: 9 }, (_, index) => signedIn(`u${index}`, [], { path: `/b/${index}` }));
  const { flips } = await replay([open('/a'), open('/b/**')], [logged(), ...many]);
  expect(flips).toMatchObject([
    { count: 9, newRule: { position: 2 }, users: ['u0', 'u1', 'u2', 'u3', 'u4'], moreUsers: true },
    { count: 1, newRule: { position: 1 }, users: [null], moreUsers: false },
  ]);
});

test('a request that the new policy cannot match within its budget is lost', async () => {
  const rules = [open('/{a:[a-z-]+}-{b:[a-z-]{36}}'), open('/**')];
  const line = logged({ decision: 'allow', path: `/${'a-'.repeat(8000)}!` });
  expect(await outcomeOf(rules, line)).toBe('loses');
});
