import { describe, expect, test } from 'vitest';
import { decide } from '../../src/decision/decide.ts';
import { requestOf } from '../../src/decision/scenario.ts';
import { compileScope } from '../../src/decision/token-scope.ts';
import { ask, policyOf } from '../support/policies.ts';

const OPEN = { pattern: '/**', access: 'permitAll' };
const ADMIN = { authorities: ['ROLE_ADMIN'] };
const guarding = (rule) => policyOf([{ roles: ['ROLE_ADMIN'], ...rule }, OPEN]);
const scoped = (scope, method, uri) =>
  decide(policyOf([OPEN]), requestOf({ method, uri }), {
    name: 'ci',
    level: 'full',
    authorities: [],
    scope: compileScope(scope),
  }).reason;

test.each([[['ALL']], [['ANY']], [['*']], [['all']], [['Any']], [['GET', 'ALL']]])(
  '%j means every method',
  (methods) => {
    const policy = guarding({ pattern: '/admin/**', methods });
    for (const method of ['GET', 'DELETE', 'PROPFIND', 'ALL']) {
      expect(ask(policy, '/admin/x', { method }).reason).toBe('denied');
      expect(ask(policy, '/admin/x', { method, ...ADMIN }).rule.position).toBe(1);
      expect(ask(policy, '/admin/x', { method, ...ADMIN }).decision).toBe('allow');
      expect(scoped({ methods }, method, '/x')).toBe('granted');
    }
  },
);

test('a method that nobody defines matches itself', () => {
  const policy = guarding({ pattern: '/a', methods: ['FROB'] });
  expect(['FROB', 'GET'].map((method) => ask(policy, '/a', { method }).reason)).toEqual(['denied', 'granted']);
});

describe('a final {*name}', () => {
  test.each([
    ['/files/{*rest}', '/files', { rest: '' }],
    ['/files/{*rest}', '/files/', { rest: '/' }],
    ['/files/{*rest}', '/files/a', { rest: '/a' }],
    ['/files/{*rest}', '/files/a/b%20c/', { rest: '/a/b c/' }],
    ['/{*rest}', '/', { rest: '/' }],
    ['/{user}/{*rest}', '/ann/a/b', { user: 'ann', rest: '/a/b' }],
    ['/**/raw/{*rest}', '/a/raw/b/raw/c', { rest: '/b/raw/c' }],
  ])('%s takes %s', (pattern, uri, variables) => {
    expect(ask(guarding({ pattern }), uri)).toMatchObject({ decision: 'deny', rule: { position: 1, variables } });
    expect(scoped({ patterns: [pattern] }, 'GET', uri)).toBe('granted');
  });

  test('takes nothing beside its folder, and guards its look-alikes', () => {
    const policy = guarding({ pattern: '/files/{*rest}' });
    expect(['/filesx/a', '/FILES/a/b'].map((uri) => ask(policy, uri).reason)).toEqual(['granted', 'lookalike']);
    expect(scoped({ patterns: ['/files/{*rest}'] }, 'GET', '/filesx')).toBe('token_scope');
  });

  test('can be read by an expression', () => {
    const policy = policyOf([{ pattern: '/files/{*rest}', access: "#rest.startsWith('/public/')" }]);
    expect(['/files/public/a/b', '/files/a/public/b'].map((uri) => ask(policy, uri).reason)).toEqual([
      'granted',
      'denied',
    ]);
  });

  test('elsewhere, it goes on guarding one segment', () => {
    expect(ask(guarding({ pattern: '/a/{*x}/b' }), '/a/1/b').reason).toBe('denied');
  });
});
