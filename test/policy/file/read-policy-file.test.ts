import { truncateSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { readPolicyArgument } from '../../../src/cli/input/read-policy-argument.ts';
import { PolicyFileError } from '../../../src/policy/file/policy-file-error.ts';
import { readPolicyFile } from '../../../src/policy/file/read-policy-file.ts';
import { DEFAULT_SETTINGS } from '../../../src/policy/source.ts';
import { scratchFile } from '../../support/antgate.ts';

const read = (content, options = {}) => readPolicyFile(content, { name: 'p.yaml', ...options });

function refusalOf(content) {
  try {
    read(content);
  } catch (error) {
    expect(error).toBeInstanceOf(PolicyFileError);
    return error;
  }
  throw new Error('the file was accepted');
}

const CLEAN = `version: 1
settings: { unmatched: allow }
hierarchy:
  - ROLE_A > ROLE_B
rules:
  - pattern: /café/**
    methods: [GET]
    roles: [ROLE_A]
users:
  - { username: "007", password: "{noop}123", roles: ["1.10"], locked: true }
`;

const MEANING = {
  settings: { ...DEFAULT_SETTINGS, unmatched: 'allow' },
  hierarchy: [{ higher: 'ROLE_A', lower: 'ROLE_B' }],
  roles: [],
  rules: [{ pattern: '/café/**', methods: ['GET'], roles: ['ROLE_A'] }],
  users: [{ username: '007', password: '{noop}123', roles: ['1.10'], locked: true }],
  tests: [],
};

const withRule = (line) => `rules:\n  - pattern: /a/{id}\n    ${line}\n`;
const withUser = (line) => `rules: []\nusers:\n  - username: a\n    ${line}\n`;

test.each([
  ['as it is', CLEAN],
  ['with a byte-order mark', Buffer.from(`\uFEFF${CLEAN}`)],
  ['in UTF-16LE', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['in UTF-16BE', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16()],
  ['in UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le')],
  ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['with CR', CLEAN.replaceAll('\n', '\r')],
  ['with one lower-case method', CLEAN.replace('[GET]', 'get')],
  ['with one role', CLEAN.replace('[ROLE_A]', 'ROLE_A')],
  ['with numbers as names', CLEAN.replace('"007"', '007').replace('["1.10"]', '1.10')],
  ['with yes for true', CLEAN.replace('true', 'Yes')],
  ['with the hierarchy as text', CLEAN.replace(':\n  - ROLE_A >', ': |\n  ROLE_A >')],
  ['with empty sections', `${CLEAN}roles:\ntests:\n`],
  ['between document markers', `---\n${CLEAN}---\n`],
  ['as JSON with tabs', JSON.stringify(MEANING, null, '\t').replace('"1.10"', '1.10')],
])('a file reads the same %s', (_, content) => {
  expect(read(content).document).toStrictEqual(MEANING);
});

test('all errors come at once, by line and key', () => {
  const error = refusalOf(`settings:
  unmatched: permit
hierarchy: [A > B, B > A]
rules:
  - pattern: admin
    role: ROLE_A
  - { pattern: /a, pattern: /b }
users:
  - { username: a, enabled: maybe }
  - { username: a }
tests:
  - { uri: /, user: b, expect: deny }
`);
  expect(error.problems.map(({ line, field, code }) => [line, field, code])).toEqual([
    [2, 'settings.unmatched', 'bad_choice'],
    [3, 'hierarchy', 'hierarchy_cycle'],
    [5, 'rules[0].pattern', 'bad_pattern'],
    [6, 'rules[0].role', 'unknown_key'],
    [7, 'pattern', 'duplicate_key'],
    [9, 'users[0].enabled', 'bad_type'],
    [10, 'users[1].username', 'duplicate'],
    [12, 'tests[0].user', 'unknown_user'],
  ]);
  expect(error.message).toContain('\np.yaml:6: rules[0].role: unknown key; did you mean "roles"?\n');
});

test.each([
  ['', 'p.yaml:1: rules: is required'],
  ['rules:\n', 'p.yaml:1: rules: is required'],
  ['- pattern: /a', 'must be a mapping'],
  ['version: 2\nrules: []', 'version 1 only'],
  ['rules: []\n---\nrules: []', 'a second document'],
  ['rules: []\n__proto__: { a: 1 }', 'p.yaml:2: __proto__: unknown key'],
  ['{"rules": [], "rules": []}', 'given twice'],
  ['{"rules": [{"pattern": "/a"}', 'p.yaml:1:'],
  [Buffer.from(CLEAN, 'latin1'), 'p.yaml:6: the file is not UTF-8, but probably in a legacy code page'],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 'UTF-32'],
  ...['methods', 'host', 'roles', 'access', 'strategy'].map((key) => [
    withRule(`${key}:`),
    `:3: rules[0].${key}: has no value`,
  ]),
  [withRule('roles: [A, ~]'), 'roles[1]: has no value'],
  [withRule('roles: A, B'), 'must not contain a comma'],
  [withRule('roles: [“A”]'), 'curly quotes'],
  [withRule('roles:\n      - A\n        B'), 'runs on to the next line'],
  [withRule('methods: []'), 'an empty list'],
  [withRule('access: #id == 1'), 'in quotes if it begins with "#"'],
  [withRule('access: ! isAnonymous()'), 'put the expression in double quotes'],
  [withRule('access: !isAnonymous() authenticated'), 'put the expression in double quotes'],
  [withRule("access: isAuthenticated() and #id == '1'"), 'put the expression in double quotes'],
  [withRule('access: @bean.check()'), 'put the expression in double quotes'],
  [withRule('methods: [*]'), 'for every method, write ALL'],
  [withRule('host: *.example.com'), 'put the host in quotes'],
  [withRule('roles: A\n    access: permitAll'), 'must name its strategy'],
  ['rules:\n  - { pattern: /a/{id} }', 'must be in quotes'],
  [withUser('locked:'), 'locked: has no value'],
  [withUser('password: {noop}hunter2'), 'p.yaml:4: password: YAML reads an unquoted "{"'],
  [withUser('password: {noop}'), 'put it in quotes'],
  [withUser('password: hunter2'), 'must be a stored form'],
  [withUser('password: "{noop}a\\xhunter2"'), 'p.yaml:4: password:'],
  [withUser('password: "{noop}a\\Uhunter2x"'), 'p.yaml:4: password:'],
  ['rules: []\nusers: [{ username: anonymousUser, verbatim: true }]', 'is reserved'],
  ['rules: []\nusers: [{ username: "JWT:ann", verbatim: true }]', 'marks callers from a JWT'],
  ['rules: &a [*a]', 'into themselves'],
  [`rules: ${'['.repeat(100_000)}`, 'nesting is limited'],
])('refuses %#: %j', (content, why) => {
  const { message } = refusalOf(content);
  expect(message).toContain(why);
  expect(message).not.toContain('hunter2');
});

test('an unquoted expression may wrap, as YAML writers wrap it', () => {
  expect(read(withRule('access: authenticated\n      or anonymous')).document.rules[0].access).toBe(
    'authenticated or anonymous',
  );
});

test('lint may keep rules that do not compile', () => {
  expect(read('rules: [{ pattern: a }]', { keepBrokenRules: true }).document.rules).toEqual([
    { pattern: 'a', roles: [] },
  ]);
});

test('aliases and merges take the latest anchor before them', () => {
  const { rules } = read(`rules:
  - &base { pattern: /a, roles: &staff [A, B] }
  - { <<: *base, pattern: /b }
  - { pattern: /c, roles: &staff [C] }
  - { pattern: /d, roles: *staff }`).document;
  expect(rules.map(({ pattern, roles }) => `${pattern} ${roles}`)).toEqual(['/a A,B', '/b A,B', '/c C', '/d C']);
});

test('an alias bomb is refused', () => {
  const levels = Array.from({ length: 12 }, (_, n) => `l${n + 1}: &l${n + 1} [${Array(9).fill(`*l${n}`)}]`);
  expect(refusalOf(`l0: &l0 x\n${levels.join('\n')}`).problems).toMatchObject([{ code: 'alias_bomb' }]);
});

test.each([
  ['one long value', `rules: []\nroles: ["${'x'.repeat(2 ** 21)}"]`, 'limited to 2 MiB'],
  ['one long entry', `rules: [{ roles: [${'a,'.repeat(110_000)}] }]`, '300000 tokens'],
  ['a long hierarchy', `rules: []\nhierarchy: ${'a>'.repeat(200_001)}a`, '200000 steps'],
  ['numbers as keys', 'rules: [{ 1000: a }]', 'a key must be a name'],
])('%s is refused before it fills the heap', (_, text, why) => {
  expect(refusalOf(text).message).toContain(why);
});

test.each([
  ['```yaml\nrules:\n  - { pattern: /a }\n```', ':1: this is a Markdown code fence'],
  ['version:\u00a01\nrules: []', ':1: this line has a no-break'],
  ['{ "rules": []\n  // none yet\n}', ':2: "//" does not begin a comment'],
  ['{ "rules": [{ "pattern": "/a", "roles": ["A", // admins\n  ] }] }', ':1: "//" does not begin a comment'],
  ['rules: []\ntests: [{ method: " GET", uri: /a, expect: deny }]', 'tests[0].method: " GET" is not an HTTP method'],
])('a slip in pasting or typing is named: %j', (text, why) => {
  expect(refusalOf(text).message).toContain(why);
});

test('a file over the limit is refused by its size', () => {
  const file = scratchFile('');
  truncateSync(file, 64 * 2 ** 20 + 1);
  expect(() => readPolicyArgument(file)).toThrow('limited to 64 MiB');
});

describe('a list long enough to be converted while it is parsed', () => {
  const staff = ['A', 'B'];
  const rules = Array.from({ length: 1500 }, (_, n) => ({ pattern: `/r${n}/x`, roles: n % 7 ? [`R${n}`] : staff }));
  const users = rules.map((_, n) => ({ username: `u${n}`, roles: staff }));
  test.each([
    ['block YAML with aliases and comments', stringify({ rules, users }).replaceAll('\n  - ', '\n\n  # note\n  - ')],
    ['unindented YAML', stringify({ rules, users }, { indentSeq: false })],
    ['flow YAML', stringify({ rules, users }, { collectionStyle: 'flow' })],
    ['JSON', JSON.stringify({ rules, users }, null, 2)],
    ['JSON on one line', JSON.stringify({ rules, users })],
  ])('keeps its order and lines in %s', (_, text) => {
    const file = read(text);
    expect([file.document.rules, file.document.users]).toEqual([rules, users]);
    const lines = text.split('\n');
    for (const n of rules.keys()) expect(lines[file.lineOf(['rules', n, 'pattern']) - 1]).toContain(`/r${n}/x`);
  });

  test('loses no syntax error', () => {
    const text = JSON.stringify({ rules }, null, 1).replace(/\},(\s*\{\s*"pattern": "\/r700\/)/, '}$1');
    const afterTheGap = text.split('\n').findIndex((line) => line.includes('/r700/'));
    expect(refusalOf(text).problems.at(-1)).toMatchObject({
      line: afterTheGap,
      message: expect.stringContaining('Missing ,'),
    });
  });

  test('counts the errors past the first thousand', () => {
    expect(refusalOf(stringify({ rules }).replaceAll('roles:', 'role:')).message).toMatch(
      /1500 errors.*and 500 more$/s,
    );
  });
});

test('a damaged file gives a document or a PolicyFileError', () => {
  const junk = fc.string({ unit: fc.constantFrom(...'{}[]:,-?&*!|>#"\'%\n \ta'), maxLength: 6 });
  const property = fc.property(fc.array(fc.tuple(fc.nat(CLEAN.length), fc.nat(4), junk), { maxLength: 4 }), (edits) => {
    const text = edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), CLEAN);
    try {
      read(text);
    } catch (error) {
      expect(error).toBeInstanceOf(PolicyFileError);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});
