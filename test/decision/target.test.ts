import { describe, expect, test } from 'vitest';
import { ask, policyOf } from '../support/policies.ts';

const EVERYONE = ['IS_AUTHENTICATED_ANONYMOUSLY'];
const ALL_RELAXATIONS = ['encoded-slash', 'semicolon', 'percent', 'double-slash', 'encoded-dot', 'backslash'];
const open = policyOf([], { unmatched: 'allow' });

test.each([
  ['admin', 'begin with "/"'],
  ['', 'begin with "/"'],
  ['http://host/admin', 'begin with "/"'],
  ['/a/../admin', '".." segment'],
  ['/a/.', '".." segment'],
  ['/a/..?x', '".." segment'],
  ['/a/%2e%2E/b', 'encoded dot'],
  ['/a/%2e%2E/b', 'segment, which never passes'],
  ['/a/..%5cb', 'segment, which never passes'],
  ['/a%2Fb%2Erb', 'allowInPath: encoded-dot, encoded-slash)'],
  ['//admin', 'double slash'],
  ['/a\\b', 'backslash'],
  ['/a%5Cb', 'backslash'],
  ['/a;x', 'semicolon'],
  ['/a%3bx', 'semicolon'],
  ['/a%2fb', 'encoded slash'],
  ['/a%252f', 'encoded percent'],
  ['/a#b', '"#"'],
  ['/a%00', 'control'],
  ['/a\tb', 'control'],
  ['/a%7F', 'control'],
  ['/a%C2%85', 'control'],
  ['/a%', 'bad percent escape'],
  ['/a%zz', 'bad percent escape'],
  ['/a%C0%AF', 'bad UTF-8'],
  ['/a%ED%A0%80', 'bad UTF-8'],
  ['/a\ud800', 'bad UTF-8'],
  [`/${'a'.repeat(16_384)}`, '16 KiB'],
  [`/?${'中'.repeat(5500)}`, '16 KiB'],
  ['/a'.repeat(257), '256 segments'],
])('refuses %.30j, naming the cause', (uri, cause) => {
  expect(ask(open, uri)).toMatchObject({
    decision: 'deny',
    reason: 'rejected_uri',
    detail: expect.stringContaining(cause),
  });
});

test.each([
  '/',
  '/.well-known/x',
  '/a..b/...',
  '/a?x=../;%zz//',
  '/a%20b',
  '/a%3Fb%23',
  '/a'.repeat(256),
  `/${'a'.repeat(16_383)}`,
])('accepts %.30j', (uri) => expect(ask(open, uri).decision).toBe('allow'));

test.each([
  ['PROPFIND', 'unmatched'],
  ['VERSION-CONTROL', 'unmatched'],
  ['get', 'rejected_uri'],
  ['', 'rejected_uri'],
  ['GET, POST', 'rejected_uri'],
])('the method %j gives %s', (method, reason) => expect(ask(open, '/', { method }).reason).toBe(reason));

test('a path is decoded once, and raw UTF-8 equals its encoded form', () => {
  const policy = policyOf([{ pattern: '/admin/**' }, { pattern: '/中/{name}' }], { unmatched: 'allow' });
  expect(ask(policy, '/%61dmin').rule.position).toBe(1);
  expect(ask(policy, '/%E4%B8%AD/a+b%20c?d').rule.variables).toEqual({ name: 'a+b c' });
  expect(ask(policy, '/中/é').rule.variables).toEqual({ name: 'é' });
});

describe('allowInPath', () => {
  const rules = [
    { pattern: '/admin/**', roles: ['ROLE_ADMIN'] },
    { pattern: '/files/*/secret', roles: ['ROLE_ADMIN'] },
    { pattern: '/report', roles: ['ROLE_ADMIN'] },
    { pattern: '/report.*', roles: ['ROLE_ADMIN'] },
    { pattern: '/people/*.json', roles: EVERYONE },
    { pattern: '/people/*', roles: ['ROLE_ADMIN'] },
    { pattern: '/**', roles: EVERYONE },
  ];

  test.each([
    ['encoded-slash', '/files/a%2Fb', 'granted'],
    ['encoded-slash', '/go/http:%2F%2Fexample.com', 'granted'],
    ['encoded-slash', '/admin%2Fusers', 'denied'],
    ['encoded-slash', '/%2Fadmin', 'denied'],
    ['encoded-slash', '/files/a%2fb/secret', 'denied'],
    ['encoded-slash', '/files/..%2Fadmin', 'rejected_uri'],
    ['encoded-slash', '/a;b', 'rejected_uri'],
    ['semicolon', '/page;jsessionid=1', 'granted'],
    ['semicolon', '/admin;x/users', 'denied'],
    ['semicolon', '/admin%3Bx/users', 'denied'],
    ['semicolon', '/;x/admin', 'denied'],
    ['semicolon', '/report;/public', 'denied'],
    ['semicolon', '/page/..;/admin', 'rejected_uri'],
    ['percent', '/100%25', 'granted'],
    ['percent', '/%2561dmin', 'denied'],
    ['percent', '/%25%36%31dmin', 'denied'],
    ['percent', '/%252561dmin', 'denied'],
    ['percent', '/a/%252e%252e/admin', 'rejected_uri'],
    ['percent', '/admin%252Fusers', 'rejected_uri'],
    ['percent', '/files/growth%2510.txt', 'granted'],
    ['percent', '/files/top%2510', 'granted'],
    ['percent', '/files/growth%10.txt', 'rejected_uri'],
    ['percent', '/ad%2510min', 'denied'],
    ['percent', '/admin%2520%251f/a%2510b', 'denied'],
    ['percent', '/a/..%2510/admin', 'rejected_uri'],
    ['percent', '/%2510/admin', 'rejected_uri'],
    ['percent', '/report%2500.txt', 'rejected_uri'],
    ['percent', '/a%250d%250ab', 'rejected_uri'],
    ['percent', '/a%255Cb', 'rejected_uri'],
    ['encoded-dot', '/files/report%2Epdf', 'granted'],
    ['encoded-dot', '/report%2ejson', 'denied'],
    ['encoded-dot', '/people/1.json', 'granted'],
    ['encoded-dot', '/people/1%2Ejson', 'denied'],
    ['encoded-dot', '/a/%2e%2e/admin', 'rejected_uri'],
    ['encoded-dot', '/a/.%2E', 'rejected_uri'],
    ['encoded-dot', '/a%252Eb', 'rejected_uri'],
    ['backslash', '/users/CORP%5Cann', 'granted'],
    ['backslash', '/users/CORP\\ann', 'granted'],
    ['backslash', '/admin%5cusers', 'denied'],
    ['backslash', '/\\host/admin', 'denied'],
    ['backslash', '/files\\a%5Cb/secret', 'denied'],
    ['backslash', '/a/..%5cadmin', 'rejected_uri'],
    ['backslash', '/a\\.\\b', 'rejected_uri'],
    ['double-slash', '/a//b', 'granted'],
    ['double-slash', '//admin', 'denied'],
    ['double-slash', '/files//secret', 'denied'],
    ['double-slash', '//host/admin', 'denied'],
    ['double-slash', '/a//../admin', 'rejected_uri'],
  ])('%s: %s is %s', (relaxation, uri, reason) => {
    expect(ask(policyOf(rules, { allowInPath: [relaxation] }), uri).reason).toBe(reason);
  });

  test.each([
    ['/a;x%2F..%2Fb', 'rejected_uri'],
    ['/a/.%253Bx/b', 'rejected_uri'],
    ['/a%255c%252e%2e%5cadmin', 'rejected_uri'],
    ['/projects/a%2Fb/files/lib%2Fkey%2Erb', 'granted'],
    ['/%252Fadmin%253Bx', 'denied'],
    [`/%${'25'.repeat(100)}61`, 'rejected_uri'],
  ])('all together: %.30s is %s', (uri, reason) => {
    expect(ask(policyOf(rules, { allowInPath: ALL_RELAXATIONS }), uri).reason).toBe(reason);
  });

  test('the trace names the reading that was refused', () => {
    const decision = ask(policyOf(rules, { allowInPath: ['semicolon'] }), '/admin;x/users');
    expect(decision).toMatchObject({ rule: { position: 1 }, detail: 'a back end may read the path as /admin/users' });
  });
});
