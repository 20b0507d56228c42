import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { scratchFile } from '../../support/antgate.ts';
import { describeWithPrograms } from '../../support/needs.ts';
import { NGINX, startNginx } from '../../support/nginx.ts';
import { POSTGRES } from '../../support/postgres.ts';
import { CACHE, findProgram, scratchFolder, startProgram } from '../../support/programs.ts';
import { recipesOf } from '../../support/recipes.ts';
import { startSampleApp } from '../../support/sample-app.ts';
import { useServers } from '../../support/served.ts';
import { apiTokenOf } from '../proxies/stack.ts';
import { startGitServer } from './git-server.ts';

const [git, curl, java, npm] = ['git', 'curl', 'java', 'npm'].map((name) => findProgram(name));
const pip = findProgram('pip', [join(CACHE, 'django/bin')]);

const JAVA_CLIENT = `import java.net.*; import java.net.http.*;
class Client {
  public static void main(String[] args) throws Exception {
    var client = HttpClient.newBuilder().authenticator(new Authenticator() {
      protected PasswordAuthentication getPasswordAuthentication() { return new PasswordAuthentication("ci", args[1].toCharArray()); }
    }).version(HttpClient.Version.HTTP_1_1).build();
    client.send(HttpRequest.newBuilder(URI.create(args[0])).build(), HttpResponse.BodyHandlers.discarding());
  }
}`;

describeWithPrograms('programs with an API token, behind nginx', { ...POSTGRES, ...NGINX }, () => {
  const servers = useServers();
  const tokens = {};
  let [antgate, app, nginx, home] = [];
  beforeAll(async () => {
    const rules = [
      ...parse(recipesOf('guides/apps.md', 'yaml')[0]).rules,
      { pattern: '/**', roles: ['ROLE_DEVELOPER'] },
    ];
    const users = [
      ['dev', 'ROLE_DEVELOPER'],
      ['reader', 'ROLE_READER'],
    ].map(([username, role]) => ({ username, password: '{noop}123', roles: [role] }));
    antgate = await servers.serve({
      policy: { settings: { allowInPath: ['encoded-slash'] }, rules, users },
      args: ['--remote-headers'],
    });
    for (const { username } of users) tokens[username] = await apiTokenOf(antgate, username);
    app = await startSampleApp();
    nginx = await startNginx({ antgate, app });
    home = scratchFolder('home');
  });
  afterAll(() => Promise.all([nginx?.stop(), app?.stop()]));

  /** With none of the developer's own settings. */
  async function run(command, args, { cwd = home, input = '' } = {}) {
    const env = {
      PATH: process.env.PATH,
      HOME: home,
      GIT_TERMINAL_PROMPT: '0',
      GIT_CONFIG_NOSYSTEM: '1',
      PIP_CONFIG_FILE: '/dev/null',
    };
    // Detached, so that a prompt reads this input and not the terminal.
    const program = startProgram(command, args, { cwd, env, stdio: 'pipe', detached: true });
    program.child.stdin.on('error', () => {}).end(input);
    return { code: await program.exited, output: `${program.stdout}${program.stderr}` };
  }

  describeWithPrograms('git', { git }, () => {
    test('clones and pushes; a reader cannot push, and a password cannot clone', async () => {
      const root = scratchFolder('git');
      await run(git, ['init', '--bare', '--initial-branch=main', join(root, 'repo.git')]);
      const server = await startGitServer(root);
      const proxy = await startNginx({ antgate, app: server });
      onTestFinished(() => Promise.all([proxy.stop(), server.stop()]));
      const url = (password) => `http://ci:${password}@127.0.0.1:${proxy.port}/repo.git`;
      const inClone = (...args) =>
        run(git, ['-c', 'user.name=CI', '-c', 'user.email=ci@example.com', ...args], { cwd: join(home, 'first') });

      expect(await run(git, ['clone', url(tokens.dev), 'first'])).toMatchObject({ code: 0 });
      // Past 1 MB, git sends in chunks.
      writeFileSync(join(home, 'first/data'), randomBytes(3_000_000));
      await inClone('add', '.');
      await inClone('commit', '--message', 'Add data');
      expect(await inClone('push', url(tokens.reader), 'HEAD:main')).toMatchObject({
        code: 1,
        output: expect.stringContaining('403'),
      });
      expect(await inClone('push', 'origin', 'HEAD:main')).toMatchObject({ code: 0 });
      expect(await run(git, ['clone', url(tokens.reader), 'second'])).toMatchObject({ code: 0 });
      expect((await run(git, ['-C', 'second', 'log', '--format=%s'])).output).toBe('Add data\n');
      expect((await run(git, ['clone', url('123'), 'third'])).output).toContain('Authentication failed');
      expect(new Set(server.seen.map((headers) => `${headers['remote-user']} ${headers.authorization}`))).toEqual(
        new Set(['dev undefined', 'reader undefined']),
      );
    });
  });

  // The sample app is no registry, so only the request that reaches it counts.
  const CLIENTS = [
    [
      'WebDAV, by curl after a challenge',
      curl,
      'PROPFIND /files/',
      (url) => [['--anyauth', '--user', `ci:${tokens.dev}`, '-X', 'PROPFIND', `${url}/files/`]],
    ],
    [
      "Java's HttpClient",
      java,
      'GET /api',
      (url) => [[scratchFile(JAVA_CLIENT, 'Client.java'), `${url}/api`, tokens.dev]],
    ],
    [
      'pip, which asks for the token',
      pip,
      'GET /simple/thing/',
      (url) => [
        ['download', '--disable-pip-version-check', '--index-url', `${url}/simple/`, 'thing'],
        { input: `ci\n${tokens.dev}\n` },
      ],
    ],
    [
      'npm',
      npm,
      'GET /@scope%2fthing',
      (url) => [
        [
          'view',
          '@scope/thing',
          '--no-update-notifier',
          `--registry=${url}/`,
          `--${url.slice(5)}/:_authToken=${tokens.dev}`,
        ],
      ],
    ],
  ];
  for (const [name, program, request, argumentsFor] of CLIENTS) {
    describeWithPrograms(name, { [name]: program }, () => {
      test('gets in, and the app never sees the token', async () => {
        app.requests.length = 0;
        const { output } = await run(program, ...argumentsFor(nginx.url));
        const seen = app.requests.map(({ method, url, headers }) => [
          `${method} ${url}`,
          headers['remote-user'],
          headers.authorization,
        ]);
        expect(seen[0], output).toEqual([request, 'dev', undefined]);
      });
    });
  }
});
