import { expect, test } from 'vitest';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { scratchFolder } from '../support/programs.ts';

const policy = scratchFile({
  ...DATABASE_EXAMPLE,
  users: [...DATABASE_EXAMPLE.users, { username: 'gone', roles: ['ROLE_ADMIN'], locked: true }],
});
const check = (args, input) => runAntgate(['check', '--policy', policy, ...args], { input });

test('a denial exits 1, with a trace for people', async () => {
  expect(await check(['--user', 'user', 'GET', '/admin/x'])).toEqual({
    code: 1,
    stderr: '',
    stdout: `DENY  GET /admin/x
  reason  denied: the voters refused it
  caller  user (ROLE_USER)
  rule    1  /admin/**
  votes   affirmative
          role           deny     needs ROLE_ADMIN
          authenticated  abstain
          expression     abstain
`,
  });
});

test('an allow exits 0, and --json gives the decision', async () => {
  const { code, stdout } = await check(['--user', 'admin', 'GET', '/admin/x', '--json']);
  expect([code, JSON.parse(stdout)]).toMatchObject([0, { decision: 'allow', user: 'admin' }]);
});

test.each([
  ['get', '/x', 'DENY  GET /x', 'evaluation_error'],
  ['GET', 'HTTPS://Shop.Test:8443/x?a=1#top', 'ALLOW  GET shop.test:8443/x?a=1', 'granted'],
  ['GET', 'http://shop.test?a', 'ALLOW  GET shop.test/?a', 'granted'],
  ['GET', 'http://other.test', 'DENY  GET other.test/', 'unmatched'],
  ['GET', 'http://shop.test/a/%2e%2e/../x', 'DENY  GET shop.test/a/%2e%2e/../x', 'rejected_uri'],
])('%s %s is taken as it was meant, with its path as typed', async (method, uri, verdict, reason) => {
  const file = scratchFile({ rules: [{ pattern: '/**', host: 'shop.test', access: 'permitAll' }] });
  const { stdout } = await runAntgate(['check', '--policy', file, method, uri]);
  expect(stdout.split('\n').slice(0, 2)).toEqual([verdict, expect.stringContaining(reason)]);
});

test('with no policy and no database, it says what to give', async () => {
  expect(await runAntgate(['check', 'GET', '/'], { cwd: scratchFolder('empty') })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('give --policy, --data-dir, --database-url or --server'),
  });
});

test('ANTGATE_POLICY wins over a variable that names a database, and yields to a flag', async () => {
  const env = { ANTGATE_POLICY: policy, ANTGATE_DATA_DIR: scratchFolder('empty') };
  expect((await runAntgate(['check', 'GET', '/admin/x'], { env })).code).toBe(1);
  const { stderr } = await runAntgate(['check', '--data-dir', env.ANTGATE_DATA_DIR, 'GET', '/admin/x'], { env });
  expect(stderr).toContain('there is no database');
});

test("a URI's control characters never reach the terminal", async () => {
  expect((await check(['GET', '/\x1b[2J'])).stdout).toContain('GET /\\x1b[2J');
});

test.each([
  [['--user', 'usr', 'GET', '/'], 'there is no user "usr"'],
  [['GET'], 'give a METHOD and a URI'],
  [['--batch', 'GET', '/'], 'with --batch'],
  [['--ip', '1.2.3', 'GET', '/'], 'ip'],
  [['--policy', 'absent.yaml', 'GET', '/'], 'no such file'],
  [['--usr', 'a'], 'unknown option'],
  [['--data-dir', 'absent', 'GET', '/'], 'either --policy, or a database or a server'],
  [['--host', 'b.test', 'GET', 'http://a.test/'], 'different hosts'],
  [['GET', 'http://ann:secret@a.test/'], 'a host and no user'],
  [['GET', 'http://a.test\\admin'], 'a host and no user'],
  [['GET', 'http:///admin'], 'a host and no user'],
])('%j exits 2 with a message', async (args, message) => {
  const { code, stdout, stderr } = await check(args);
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('--batch answers every line in order, and exits 0 though some are denials', async () => {
  const callers = [
    { user: 'admin' },
    { user: 'gone' },
    { authorities: ['ROLE_ADMIN'], user: 'x', level: 'remembered' },
    {},
  ];
  const lines = callers.map((caller) => JSON.stringify({ method: 'GET', uri: '/admin/x', ...caller }));
  const { code, stdout } = await check(['--batch'], `\uFEFF${lines.join('\r\n\r\n')}`);
  const answers = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([code, ...answers.map(({ decision, user }) => `${decision} ${user}`)]).toEqual([
    0,
    'allow admin',
    'deny null',
    'allow x',
    'deny null',
  ]);
});

test('--batch denies a request that a server would deny, whatever its characters', async () => {
  const requests = [{ uri: '/a\0' }, { uri: '/\ud800' }, { uri: '' }, { method: 'G\0' }];
  const lines = requests.map((request) => JSON.stringify({ method: 'GET', uri: '/', ...request }));
  const { code, stdout } = await check(['--batch'], lines.join('\n'));
  expect([code, stdout.match(/"reason":"rejected_uri"/g)?.length]).toEqual([0, requests.length]);
});

test('--batch puts an error in the place of a bad line, and exits 2', async () => {
  const good = '{"method":"GET","uri":"/"}';
  const bad = ['{', '{"method":"GET"}', '{"method":"GET","uri":"/\xff"}', `"${'x'.repeat(1_100_000)}"`];
  const { code, stdout, stderr } = await check(['--batch'], Buffer.from([...bad, good].join('\n'), 'latin1'));
  const answers = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([code, ...answers.map(({ error, decision }) => error?.message.slice(0, 6) ?? decision)]).toEqual([
    2,
    'line 1',
    'line 2',
    'line 3',
    'line 4',
    'allow',
  ]);
  expect(stderr).toContain('line 2: uri: is required');
});
