import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT, runAntgate, scratchFile, startAntgate } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, runSql, startPostgres } from '../support/postgres.ts';
import { scratchFolder, waitFor } from '../support/programs.ts';

const POLICY = join(ROOT, 'examples/expressions/policy.yaml');
const PLUGIN = join(ROOT, 'examples/expressions/plugin.mjs');
const USERS = ['javaboy', '江南一点雨', 'itboyhub'];

const codeBlocks = (page, language) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);

describeWithPrograms('the expression example over HTTP', POSTGRES, () => {
  let [postgres, url, antgate, tokens] = [];
  beforeAll(async () => {
    postgres = await startPostgres();
    url = await postgres.createDatabase();
    antgate = await startAntgate(['--database-url', url, '--policy', POLICY, '--plugin', PLUGIN]);
    tokens = [];
    for (const user of USERS) tokens.push(await antgate.signIn(user));
  });
  afterAll(async () => {
    await antgate?.stop();
    await postgres?.stop();
  });

  test.each([
    // The three users in order, then an anonymous caller.
    ['/admin/hello', [200, 403, 403, 401]],
    ['/user/hello', [200, 200, 403, 401]],
    ['/getinfo', [403, 403, 200, 401]],
    ['/hello/2', [200, 200, 200, 401]],
    ['/hello/3', [403, 403, 403, 401]],
    ['/hello/two', [403, 403, 403, 401]],
    ['/hi?username=javaboy', [200, 200, 200, 401]],
    ['/hi?username=itboyhub', [403, 403, 403, 401]],
    ['/hi?username=javaboy&username=itboyhub', [403, 403, 403, 401]],
    ['/hi', [403, 403, 403, 401]],
    ['/other', [200, 200, 200, 401]],
  ])('%s answers %j, to an application and to nginx', async (uri, statuses) => {
    const asNginx = (token) =>
      antgate.send('/check/nginx', {
        headers: {
          'x-original-method': 'GET',
          'x-original-uri': uri,
          ...(token && { authorization: `Bearer ${token}` }),
        },
      });
    for (const ask of [(token) => antgate.check(token, uri), asNginx]) {
      const answers = await Promise.all([...tokens, undefined].map(ask));
      expect(answers.map(({ status }) => status)).toEqual(statuses);
    }
  });

  test('the trace names the clause and the variable', async () => {
    const { json } = await antgate.check(tokens[0], '/hello/3');
    expect(json.rule.variables).toEqual({ userId: '3' });
    expect(json.votes[2].detail).toBe('@permissionExpression.checkId(authentication,#userId) is false');
  });

  test.each([
    ["permitAll or hasRol('A')", /column 14: .*did you mean "hasRole\(\)"/],
    ['@permissionExpression.chek(request)', /did you mean "check"/],
    ["#userid == '2'", /did you mean "#userId"/],
    ['T(java.lang.System).exit(0)', /a type reference .* is not supported/],
  ])('the API refuses %s', async (access, message) => {
    const password = /shown only once: (\S+)/.exec(antgate.stderr)[1];
    const headers = { authorization: `Bearer ${await antgate.signIn('antgate-admin', password)}` };
    const rule = { pattern: '/new/{userId}', access };
    const { status, json } = await antgate.send('/auth/api/v1/rules', { headers, json: rule });
    expect([status, json.error.message]).toEqual([400, expect.stringMatching(message)]);
  });

  test('a bad expression that comes by SQL denies what its rule matches, and nothing else', async () => {
    await runSql(url, `insert into antgate.menu (pattern, position, access) values ('/new/**', 0, 'permitAl')`);
    const answer = await waitFor(async () => {
      const { json } = await antgate.check(tokens[0], '/new/x');
      return json.decision === 'deny' && json;
    }, 'the rule counts');
    expect(answer).toMatchObject({
      reason: 'broken_rule',
      detail: expect.stringContaining('did you mean "permitAll"'),
    });
    expect((await antgate.check(tokens[0], '/other')).status).toBe(200);
  });
});

describe('a plugin file', () => {
  const check = (...flags) =>
    runAntgate(['check', '--policy', POLICY, ...flags, '--user', 'javaboy', 'GET', '/hello/2']);

  test.each([
    ['that is not given', () => [], 'load its plugin with --plugin'],
    ['that does not exist', () => ['--plugin', 'nowhere.mjs'], 'cannot load the plugin nowhere.mjs'],
    ['that throws', () => ['--plugin', scratchFile('throw new Error("no key")', 'p.mjs')], 'no key'],
    ['with only a default export', () => ['--plugin', scratchFile('export default {}', 'p.mjs')], 'has no beans'],
  ])('%s is bad input', async (_name, flags, message) => {
    expect(await check(...flags())).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  test('that never answers is denied on the real clock', async () => {
    const plugin = 'export const permissionExpression = { checkId: () => new Promise(() => {}), check() {} }';
    const { code, stdout } = await check('--json', '--plugin', scratchFile(plugin, 'p.mjs'));
    expect([code, JSON.parse(stdout).reason]).toEqual([1, 'evaluation_error']);
  });

  test('finds the types that the example and the manual import in the packed package', () => {
    const project = scratchFolder('plugin-project');
    const installed = join(project, 'node_modules/antgate');
    // The files that npm would pack. In ROOT it would also run `prepare`, and rebuild under the other suites.
    const { scripts, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    const source = dirname(scratchFile(manifest, 'package.json'));
    cpSync(join(ROOT, 'dist/policy'), join(source, 'dist/policy'), { recursive: true });
    const packed = execFileSync('npm', ['pack', '--silent'], { cwd: source, encoding: 'utf8' }).trim();
    mkdirSync(installed, { recursive: true });
    execFileSync('tar', ['-xzf', join(source, packed), '-C', installed, '--strip-components=1']);

    const snippets = codeBlocks('docs/reference/expressions.md', 'ts');
    expect(snippets).toHaveLength(2);
    const files = {
      'example.mjs': readFileSync(PLUGIN),
      'orders.mts': snippets[0],
      'your-orders.d.ts': 'export declare function ownerOf(id: string): Promise<string>;',
      'permissions.mts': snippets[1],
      'tsconfig.json': JSON.stringify({
        compilerOptions: { strict: true, noEmit: true, allowJs: true, module: 'nodenext', types: [] },
      }),
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
    const { status, stdout } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), ['-p', project], { encoding: 'utf8' });
    expect([stdout, status]).toEqual(['', 0]);
  });
});

test.each(['docs/reference/expressions.md', 'docs/guides/spring.md'])(
  'the policies in %s pass their own tests',
  async (page) => {
    const policies = codeBlocks(page, 'yaml');
    expect(policies).not.toEqual([]);
    for (const policy of policies) expect(await runAntgate(['test', scratchFile(policy)])).toMatchObject({ code: 0 });
  },
);
