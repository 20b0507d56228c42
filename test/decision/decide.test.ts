import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decide } from '../../src/decision/decide.ts';
import { requestOf } from '../../src/decision/scenario.ts';
import { compileScope } from '../../src/decision/token-scope.ts';
import { ask, policyOf } from '../support/policies.ts';

const EVERYONE = ['IS_AUTHENTICATED_ANONYMOUSLY'];
const USER = { user: 'user', authorities: ['ROLE_USER'] };
const ADMIN = { user: 'admin', authorities: ['ROLE_ADMIN'] };
const adminOnly = (pattern, more = {}) => ({ pattern, roles: ['ROLE_ADMIN'], ...more });
const CATCH_ALL = { pattern: '/**', roles: EVERYONE };

test('the trace records the rule and every vote', () => {
  expect(ask(policyOf([adminOnly('/admin/**')]), '/admin/x', USER)).toEqual({
    decision: 'deny',
    reason: 'denied',
    user: 'user',
    authorities: ['ROLE_USER'],
    rule: { id: 1, position: 1, pattern: '/admin/**', variables: {} },
    strategy: 'affirmative',
    votes: [
      { voter: 'role', vote: 'deny', detail: 'needs ROLE_ADMIN' },
      { voter: 'authenticated', vote: 'abstain' },
      { voter: 'expression', vote: 'abstain' },
    ],
    revision: 0,
  });
});

test.each([
  ['deny', USER, 'deny'],
  ['authenticated', {}, 'deny'],
  ['authenticated', { ...USER, level: 'remembered' }, 'allow'],
  ['allow', {}, 'allow'],
])('unmatched: %s gives %j %s', (unmatched, caller, decision) => {
  expect(ask(policyOf([], { unmatched }), '/x', caller)).toMatchObject({ decision, reason: 'unmatched', rule: null });
});

test('a rule that requires nothing is closed, even where unmatched paths are open', () => {
  expect(ask(policyOf([{ pattern: '/x' }], { unmatched: 'allow' }), '/x', ADMIN)).toMatchObject({
    decision: 'deny',
    reason: 'all_abstained',
  });
  expect(ask(policyOf([{ pattern: '/x' }], { allowIfAllAbstain: true }), '/x').decision).toBe('allow');
});

test("a rule's strategy overrides the policy's", () => {
  const policy = policyOf([{ pattern: '/x', roles: ['ROLE_USER', 'B'], strategy: 'unanimous' }]);
  expect(ask(policy, '/x', USER)).toMatchObject({ decision: 'deny', strategy: 'unanimous' });
  expect(ask(policy, '/x', { authorities: ['B', 'ROLE_USER'] }).decision).toBe('allow');
});

test('roles and permissions are inherited down the hierarchy, never up', () => {
  const policy = policyOf([{ pattern: '/info', roles: ['READ'] }, adminOnly('/admin')], {
    hierarchy: 'ROLE_ADMIN > ROLE_USER > READ',
  });
  expect(ask(policy, '/info', ADMIN)).toMatchObject({
    decision: 'allow',
    authorities: ['ROLE_ADMIN', 'ROLE_USER', 'READ'],
  });
  expect(ask(policy, '/admin', USER).decision).toBe('deny');
});

test('run-as adds its role after a grant, for that request alone', () => {
  const policy = policyOf([
    { pattern: '/x', roles: ['ROLE_USER', 'RUN_AS_JOB'] },
    { pattern: '/job', roles: ['ROLE_RUN_AS_JOB'] },
  ]);
  expect(ask(policy, '/x', USER).authorities).toEqual(['ROLE_USER', 'ROLE_RUN_AS_JOB']);
  expect(ask(policy, '/job', USER)).toMatchObject({ decision: 'deny', authorities: ['ROLE_USER'] });
  expect(ask(policy, '/x', { authorities: ['RUN_AS_JOB'] })).toMatchObject({
    decision: 'deny',
    authorities: ['RUN_AS_JOB'],
  });
});

test("names from Object's prototype are ordinary", () => {
  const policy = policyOf([{ pattern: '/constructor/{__proto__}', roles: ['toString'] }], {
    hierarchy: '__proto__ > toString',
  });
  const { decision, rule } = ask(policy, '/constructor/x', { user: 'constructor', authorities: ['__proto__'] });
  expect([decision, JSON.stringify(rule.variables)]).toEqual(['allow', '{"__proto__":"x"}']);
  expect(ask(policy, '/constructor/x', { authorities: ['constructor'] }).decision).toBe('deny');
  expect(ask(policy, '/__proto__').reason).toBe('unmatched');
});

test.each([
  ['GET', 1],
  ['HEAD', 1],
  ['POST', 2],
])('a GET rule and %s: rule %i decides', (method, position) => {
  expect(ask(policyOf([adminOnly('/x', { methods: ['GET'] }), CATCH_ALL]), '/x', { method }).rule.position).toBe(
    position,
  );
});

describe('hosts', () => {
  const policy = policyOf([
    adminOnly('/x', { host: 'Shop.example.com' }),
    adminOnly('/x', { host: '*.example.org' }),
    CATCH_ALL,
  ]);

  test.each([
    ['SHOP.example.com.:8443', 1],
    ['a.b.example.org', 2],
    ['example.org', 3],
    ['notexample.org', 3],
    ['[::1]:80', 3],
  ])('%s reaches rule %i', (host, position) => expect(ask(policy, '/x', { host }).rule.position).toBe(position));

  test.each([undefined, '', 'a.test, shop.example.com', 'shop.example.com..'])(
    'the unknown host %j is denied at a host rule only',
    (host) => {
      expect(ask(policy, '/x', { ...ADMIN, host })).toMatchObject({ decision: 'deny', rule: { position: 1 } });
      expect(ask(policy, '/y', { host }).decision).toBe('allow');
    },
  );
});

describe('look-alikes', () => {
  const rules = [
    adminOnly('/admin/**'),
    adminOnly('/report'),
    adminOnly('/dir/'),
    adminOnly('/list/*'),
    adminOnly('/keys/*.pem'),
    CATCH_ALL,
  ];

  test.each(['/ADMIN/x', '/admın', '/report/', '/Report/', '/dir', '/keys/a.PEM', '/\u212Aeyſ/a.pem'])(
    '%s needs the earlier rule too',
    (uri) => {
      expect(ask(policyOf(rules), uri, USER)).toMatchObject({ decision: 'deny', reason: 'lookalike' });
      expect(ask(policyOf(rules), uri, ADMIN)).toMatchObject({ decision: 'allow', rule: { pattern: '/**' } });
      expect(ask(policyOf(rules, { lookalikes: 'ignore' }), uri, USER).decision).toBe('allow');
    },
  );

  test('an added slash does not satisfy a final star', () =>
    expect(ask(policyOf(rules), '/list').decision).toBe('allow'));

  test('a later rule is not asked', () => {
    expect(ask(policyOf([{ pattern: '/page', roles: EVERYONE }, adminOnly('/**')]), '/page').decision).toBe('allow');
  });

  test('any rule is asked when none matches exactly', () => {
    expect(ask(policyOf([adminOnly('/admin')], { unmatched: 'allow' }), '/Admin').reason).toBe('lookalike');
  });

  test('the guard never turns a denial into an allow', () => {
    const path = (...segments) =>
      fc
        .array(fc.constantFrom(...segments), { maxLength: 3 })
        .chain((parts) => fc.constantFrom(`/${parts.join('/')}`, `/${[...parts, ''].join('/')}`));
    const rule = fc.record({ pattern: path('a', 'A', '*', '**'), roles: fc.constantFrom(EVERYONE, ['ROLE_ADMIN']) });
    let guarded = 0;
    fc.assert(
      fc.property(fc.array(rule, { maxLength: 6 }), path('a', 'A'), (sources, uri) => {
        const [guard, ignore] = ['guard', 'ignore'].map((lookalikes) => ask(policyOf(sources, { lookalikes }), uri));
        if (guard.reason === 'lookalike') {
          guarded++;
          expect([guard.decision, ignore.decision]).toEqual(['deny', 'allow']);
        } else expect(guard).toEqual(ignore);
      }),
      { seed: 7, numRuns: 3000 },
    );
    expect(guarded).toBeGreaterThan(20);
  });
});

describe('a broken rule keeps its place and denies', () => {
  test.each([
    [{ pattern: '/a/b/{id:[}/c' }, '/a/b/anything/else'],
    [{ pattern: '/a/** ' }, '/a/b'],
    [{ pattern: '/a%20b/**' }, '/a%20b/c'],
    [{ pattern: `/a/${'*x'.repeat(600)}` }, '/a'],
    [{ pattern: '/a', methods: ['post'] }, '/a'],
    [{ pattern: '/a', methods: [null] }, '/a'],
    [{ pattern: '/a', methods: ['P*'] }, '/a'],
    [{ pattern: '/a', methods: ['ALL', null] }, '/a'],
    [{ pattern: '/a', host: 'https://other.test' }, '/a'],
    [{ pattern: '/a', access: '' }, '/a'],
    [{ pattern: '/a', strategy: 'majority' }, '/a'],
    [{ pattern: '/a', access: 'permitAll' }, '/a'],
  ])('%.60j', (rule, uri) => {
    const policy = policyOf([{ roles: EVERYONE, ...rule }, CATCH_ALL]);
    expect(ask(policy, uri, { ...ADMIN, host: 'app.test' })).toMatchObject({ decision: 'deny', reason: 'broken_rule' });
    expect(ask(policy, '/elsewhere').decision).toBe('allow');
  });
});

describe('allowPreflight', () => {
  const headers = { origin: 'https://app.test', 'access-control-request-method': 'PUT' };

  test.each([
    [true, { method: 'OPTIONS', headers }, '/x', 'preflight'],
    [false, { method: 'OPTIONS', headers }, '/x', 'denied'],
    [true, { method: 'PUT', headers }, '/x', 'denied'],
    [true, { method: 'OPTIONS', headers: { origin: 'https://app.test' } }, '/x', 'denied'],
    [true, { method: 'OPTIONS', headers }, '/a/../x', 'rejected_uri'],
  ])('%s, %j, %s gives %s', (allowPreflight, request, uri, reason) => {
    expect(ask(policyOf([adminOnly('/x')], { allowPreflight }), uri, request).reason).toBe(reason);
  });
});

describe("a token's scope", () => {
  const policy = policyOf([adminOnly('/api/admin'), CATCH_ALL], { allowInPath: ['encoded-slash'] });
  const scope = compileScope({ methods: ['GET'], hosts: ['*.test'], patterns: ['/api/*'] });

  test.each([
    ['HEAD', 'a.test', '/api/x', 'granted'],
    ['GET', 'a.test', '/api/admin', 'denied'],
    ['POST', 'a.test', '/api/x', 'token_scope'],
    ['GET', 'a.example', '/api/x', 'token_scope'],
    ['GET', undefined, '/api/x', 'token_scope'],
    ['GET', 'a.test', '/API/x', 'token_scope'],
    ['GET', 'a.test', '/api/x%2Fy', 'token_scope'],
  ])('%s %s %s gives %s', (method, host, uri, reason) => {
    const caller = { name: 'job', level: 'full', authorities: [], scope };
    expect(decide(policy, requestOf({ method, host, uri }), caller).reason).toBe(reason);
  });
});
