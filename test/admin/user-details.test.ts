import { beforeAll, expect, test } from 'vitest';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';
import { serveAdministered } from './admin-client.ts';

const rules = [
  { pattern: '/staff', access: "principal.email.endsWith('@example.com')" },
  { pattern: '/others', access: "(principal?.email ?: 'none') != 'ann@example.com'" },
];
const ANN = { email: 'ann@example.com', displayName: '李 "Ann" <b>: #1' };
const REFUSED = [
  ['email', 'a@b\r\nRemote-User: root', 'control characters'],
  ['email', 'ann', 'such as ann@example.com'],
  ['email', 'a@else.test,b@example.com', 'such as ann@example.com'],
  ['email', 'Bob <b@example.com>', 'such as ann@example.com'],
  ['email', `${'a'.repeat(254)}@b`, 'at most 255'],
  ['displayName', 'Ann\u001b[2J', 'control characters'],
  ['displayName', 'Ann ', 'whitespace'],
];

test('check takes an email as a flag', async () => {
  const args = ['check', '--policy', scratchFile({ rules }), '--authorities', 'A', 'GET', '/staff', '--email'];
  const answers = await Promise.all(['a@example.com', 'a@else.test'].map((email) => runAntgate([...args, email])));
  expect(answers.map(({ code }) => code)).toEqual([0, 1]);
});

test('check and test read an email from a user of the file, or beside authorities', async () => {
  const users = [{ username: 'ann', ...ANN }, { username: 'bob' }];
  const tests = [
    { uri: '/staff', user: 'ann', expect: 'allow' },
    { uri: '/staff', authorities: [], email: 'x@example.com', expect: 'allow' },
    ...[{}, { user: 'bob' }, { user: 'ann', authorities: [] }].map((caller) => ({
      ...{ uri: '/others', ...caller },
      ...{ expect: 'deny', reason: 'evaluation_error' },
    })),
  ];
  const file = scratchFile({ rules, users, tests });
  expect(await runAntgate(['test', file])).toMatchObject({ code: 0 });
  const input = [{ authorities: [] }, { user: 'bob' }]
    .map((caller) => JSON.stringify({ method: 'GET', uri: '/staff', email: ANN.email, ...caller }))
    .join('\n');
  const [given, overruled] = (await runAntgate(['check', '--policy', file, '--batch'], { input })).stdout.split('\n');
  expect(JSON.parse(given).decision).toBe('allow');
  expect(JSON.parse(overruled).error.message).toContain('needs authorities');
});

describeWithPrograms("a user's email and display name", POSTGRES, () => {
  const servers = useServers();
  let [antgate, admin] = [];
  beforeAll(async () => {
    antgate = await serveAdministered(servers, { policy: { rules } });
    admin = antgate.admin;
  });
  const importUsers = (...users) => admin('POST /import', JSON.stringify({ rules, users }));
  const stored = async (username) => (await admin.ok(`GET /users?username=${username}`)).items[0];
  const cli = (...args) => runAntgate([...args, '--database-url', antgate.databaseUrl]);

  test('decide at once in an open session, and only an administrator changes them', async () => {
    const { id, version } = await admin.ok('POST /users', { username: 'ann', password: 'long enough', ...ANN });
    const ann = await antgate.as('ann', 'long enough');
    const reason = async () => (await antgate.check(ann.token, '/staff')).json.reason;
    expect(await reason()).toBe('granted');
    expect(await ann.ok('GET /account')).toMatchObject(ANN);
    expect(await ann.refusal(`PATCH /users/${id}`, { email: 'boss@example.com' })).toBe('403 forbidden');

    expect(await admin.ok(`PATCH /users/${id}`, { email: 'a@else.test' })).toMatchObject({
      displayName: ANN.displayName,
    });
    expect(await reason()).toBe('denied');
    expect(await admin.refusal(`PATCH /users/${id}?version=${version}`, ANN)).toBe('409 stale_version');
    const [{ request }] = (await admin.ok('GET /denials')).items;
    expect(request.email).toBe('a@else.test');
    expect((await admin.ok('POST /explain', request)).reason).toBe('denied');
    expect((await admin.ok('POST /explain', { method: 'GET', uri: '/others', user: 'ann' })).reason).toBe('granted');

    await admin.ok(`PATCH /users/${id}`, { email: null });
    expect(await reason()).toBe('evaluation_error');
    const { items } = await admin.ok('GET /history?search=else.test');
    expect(items.map(({ after }) => after.email)).toEqual([null, 'a@else.test']);
  });

  test('a shadow policy reads them', async () => {
    await importUsers({ username: 'sue', password: '{noop}123', email: 'sue@example.com' });
    await admin.ok('PUT /shadow', JSON.stringify({ rules: [{ pattern: '/**', access: rules[0].access }] }));
    await antgate.check(await antgate.signIn('sue'), '/new');
    await expect.poll(async () => (await admin('GET /shadow')).text, { timeout: 10_000 }).toContain('sue@example.com');
  });

  test('are searched', async () => {
    await importUsers({ username: 'u1', email: 'finder@x.test' }, { username: 'u2', displayName: 'Path Finder' });
    expect((await admin.ok('GET /users?search=FINDER')).items.map(({ username }) => username)).toEqual(['u1', 'u2']);
  });

  test.each(REFUSED)('a bad %s is refused by the API and in a file: %j', async (field, text, message) => {
    for (const { status, json } of [
      await admin('POST /users', { username: 'bad', [field]: text }),
      await importUsers({ username: 'bad', [field]: text }),
    ]) {
      expect([status, json.error.message]).toEqual([400, expect.stringMatching(`${field}.*${message}`)]);
    }
  });

  test('an import keeps what it omits, clears with empty text, and an export round-trips', async () => {
    await importUsers({ username: 'bob', ...ANN }, { username: 'plain' });
    await importUsers({ username: 'bob', locked: true });
    expect(await stored('bob')).toMatchObject(ANN);
    const exported = await admin.ok('GET /export');
    expect(exported).toContain('\n  - { username: plain, email: "", roles: [], enabled: true, locked: false }\n');
    await importUsers({ username: 'plain', email: 'plain@example.com' });

    expect((await importUsers({ username: 'bob', email: null })).json.error.message).toContain('write "" to clear');
    const { json } = await importUsers({ username: 'bob', email: '' }, { username: 'plain', displayName: '' });
    expect(json.users.changed).toEqual([{ username: 'bob', fields: ['email'] }]);
    expect(await antgate.sql("select email, display_name from antgate.user where username = 'bob'")).toEqual([
      { email: null, display_name: ANN.displayName },
    ]);
    await admin.ok('POST /import', exported);
    expect(await admin.ok('GET /export')).toBe(exported);

    await admin.ok('POST /import', JSON.stringify({ rules: [] }));
    expect(await admin.ok('GET /export')).toContain('{ username: plain, roles: [], enabled: true, locked: false }');
    await admin.ok('POST /import', exported);
  });

  test('what SQL stores and a file would refuse counts as none, so that an export can be imported', async () => {
    await antgate.sql(
      "insert into antgate.user (username, email, display_name) values ('odd', E'a@b\\n', repeat('x', 9999))",
    );
    expect(await stored('odd')).toMatchObject({ email: null, displayName: null });
    expect((await admin.ok('POST /import', await admin.ok('GET /export'))).changed).toBe(false);
  });

  test('the commands add, show, change and clear them', async () => {
    await cli('user', 'add', 'cat', '--service-account', '--email', 'cat@x.test', '--display-name', 'Cat');
    expect((await cli('user', 'list', '--search', 'cat@')).stdout).toMatch(/NAME +EMAIL.*\ncat +Cat +cat@x.test/);
    await cli('user', 'edit', 'cat', '--email', '');
    expect(await stored('cat')).toMatchObject({ email: null, displayName: 'Cat' });
    expect(await cli('user', 'edit', 'cat')).toMatchObject({ code: 2, stderr: expect.stringContaining('--email') });
  });
});
