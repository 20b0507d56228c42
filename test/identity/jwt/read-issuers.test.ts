import { expect, test } from 'vitest';
import { readIssuers } from '../../../src/identity/jwt/read-issuers.ts';
import { runAntgate, scratchFile } from '../../support/antgate.ts';

const SOUND = { name: 'a', issuer: 'https://id.example.com', audience: 'api' };
const read = (...changes) =>
  readIssuers(JSON.stringify({ issuers: changes.map((change) => ({ ...SOUND, ...change })) }), 'issuers.json');

test('an issuer gives no authority and no bare name by default', () => {
  expect(read({})).toMatchObject([
    { algorithms: ['RS256', 'ES256'], clockSkewSeconds: 30, nameClaim: 'sub', bareNames: false, everyone: [] },
  ]);
});

test('an issuer need not be a URL when its keys have one', () => {
  expect(read({ issuer: 'joe', jwksUrl: 'https://id.example.com/keys' })[0].issuer).toBe('joe');
});

test.each([
  [{ audience: undefined }, 'audience: is required'],
  [{ audience: [] }, 'must list at least one'],
  [{ audience: '' }, 'must not be empty'],
  [{ audience: null }, 'has no value'],
  [{ issuer: undefined }, 'issuer: is required'],
  [{ issuer: 'http://id.example.com' }, 'must be an https URL'],
  [{ jwksUrl: 'http://127.0.0.1.example.com/keys' }, 'must be an https URL'],
  [{ jwksUrl: 'https://me:secret@id.example.com/keys' }, 'no user or password'],
  [{ name: 'a:b' }, 'must be letters'],
  [{ algorithms: ['none'] }, 'is not one of'],
  [{ algorithms: ['RS256', 'HS256'] }, 'is not one of'],
  [{ algorithms: [] }, 'must list at least one'],
  [{ clockSkewSeconds: 301 }, 'from 0 to 300'],
  [{ clockSkewSeconds: -1 }, 'from 0 to 300'],
  [{ authorities: { a: 'ROLE_A' } }, 'authoritiesClaim: is required'],
  [{ authoritiesClaim: 'roles' }, 'has no effect'],
  [{ authoritiesClaim: 'roles', authorities: ['ROLE_A'] }, 'must map values'],
  [{ everyone: 'ROLE_A,ROLE_B' }, 'must not contain a comma'],
  [{ audiences: 'api' }, 'did you mean "audience"'],
  [{ audienceClaim: '' }, 'must not be empty'],
  [{ audienceClaim: null }, 'has no value'],
  [{ audienceClaim: 'client_id', audience: undefined }, 'audience: is required'],
  [{ requiredClaim: { token_use: 'access' } }, 'did you mean "requiredClaims"'],
  [{ requiredClaims: null }, 'must map claims'],
  [{ requiredClaims: {} }, 'must map claims'],
  [{ requiredClaims: ['token_use'] }, 'must map claims'],
  [{ requiredClaims: 'token_use=access' }, 'must map claims'],
  [{ requiredClaims: { token_use: null } }, 'has no value'],
  [{ requiredClaims: { token_use: [] } }, 'must list at least one'],
  [{ requiredClaims: { token_use: '' } }, 'must not be empty'],
  [{ requiredClaims: { token_use: { not: 'id' } } }, 'must be text'],
  [{ bareNames: 'flase' }, 'must be true or false'],
  [{ authoritiesClaim: 'roles', unmappedPrefix: null }, 'has no value'],
])('%j is refused: %s', (change, message) => {
  expect(() => read(change)).toThrow(message);
});

test.each([
  ['beside the list', 'requiredClaims: { token_use: access }', 'unknown key'],
  ['as an entry of its own', '  - requiredClaims: { token_use: access }', 'is required'],
  ['with its claim not indented', '    requiredClaims:\n    token_use: access', 'unknown key'],
  ['twice', '    requiredClaims: { a: b }\n    requiredClaims: { c: d }', 'twice'],
  ['in a second document', '---\nrequiredClaims: { token_use: access }', 'document'],
])('a demand that is written %s is refused, not dropped', (_, more, message) => {
  const file = `issuers:\n  - name: a\n    issuer: https://id.example.com\n    audience: api\n${more}\n`;
  expect(() => readIssuers(file, 'issuers.yaml')).toThrow(message);
});

test.each([
  [{ name: 'b' }, 'the same issuer'],
  [{ issuer: 'https://other.example.com' }, 'the same name'],
])('a second issuer with only %j changed is refused', (change, message) => {
  expect(() => read({}, change)).toThrow(message);
});

test.each([
  [() => scratchFile('issuers:\n  - name: a\n    audience: api\n', 'issuers.yaml'), /issuers\.yaml:2.*is required/],
  [() => 'nowhere.yaml', /--jwt-issuers.*nowhere\.yaml/],
])('serve does not start with a bad file (%#)', async (file, message) => {
  const { code, stderr } = await runAntgate(['serve', '--demo', '--jwt-issuers', file()]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});
