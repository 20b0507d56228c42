import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { clientFor, environment, runAntgate } from '../support/antgate.ts';
import { CADDY } from '../support/caddy.ts';
import { ENVOY } from '../support/envoy.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { NGINX } from '../support/nginx.ts';
import { freePort, scratchFolder, startProgram } from '../support/programs.ts';
import { startSampleApp } from '../support/sample-app.ts';
import { TRAEFIK } from '../support/traefik.ts';

let app = null;
beforeAll(async () => {
  app = await startSampleApp();
});
afterAll(() => app.stop());

const init = (folder, proxy, args = [], env = {}) =>
  runAntgate(['init', folder, '--proxy', proxy, '--app', `http://localhost:${app.port}`, ...args], { env });

for (const [proxy, programs] of Object.entries({ nginx: NGINX, caddy: CADDY, envoy: ENVOY, traefik: TRAEFIK })) {
  describeWithPrograms(`init for ${proxy}`, programs, () => {
    test('prints two commands and a URL, which guard the app', async () => {
      const home = scratchFolder('init');
      const PATH = [process.env.PATH, dirname(Object.values(programs)[0])].join(delimiter);
      const env = { PATH, XDG_CONFIG_HOME: home, XDG_DATA_HOME: home };
      const ports = ['--port', `${await freePort()}`, '--antgate-port', `${await freePort()}`];
      const { code, stdout } = await init(join(home, "ann's site"), proxy, ports, env);
      expect([code, stdout.includes(`${proxy} accepts its files`)]).toEqual([0, proxy !== 'traefik']);

      const commands = stdout.match(/(?<=^ {2})cd .*/gm).map((command) => command.replace(' && ', ' && exec '));
      const [antgate, ...others] = commands.map((command) =>
        startProgram('bash', ['-c', command], { env: environment(env) }),
      );
      onTestFinished(() => Promise.all([antgate, ...others].map((program) => program.stop())));
      const site = clientFor(Number(/open http:\/\/127\.0\.0\.1:(\d+)\//.exec(stdout)[1]));
      await antgate.until(async () => (await site.send('/public/x')).status === 200, 'a public page opens');
      expect([others.length, (await site.send('/reports')).status]).toEqual([1, 401]);

      const token = await site.signIn('antgate-admin', /shown only once: (\w+)/.exec(antgate.stderr)[1]);
      const { headers } = (await site.send('/reports', { headers: { cookie: `antgate_session=${token}` } })).json;
      expect([headers['remote-user'], headers.cookie]).toEqual(['antgate-admin', undefined]);
    });
  });
}

test('init overwrites nothing, follows no link, and then writes nothing at all', async () => {
  const folder = scratchFolder('init');
  writeFileSync(join(folder, 'routes.yaml'), 'mine');
  symlinkSync(join(folder, 'elsewhere'), join(folder, 'policy.yaml'));
  expect(await init(folder, 'traefik')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('policy.yaml, routes.yaml already'),
  });
  expect([readdirSync(folder), readFileSync(join(folder, 'routes.yaml'), 'utf8')]).toEqual([
    ['policy.yaml', 'routes.yaml'],
    'mine',
  ]);
});

test("init gives the app's port to nothing else, even when that is an example's", async () => {
  const folder = scratchFolder('init');
  const { stdout } = await init(folder, 'traefik', ['--app', '127.0.0.1:8080']);
  expect(stdout).toMatch(/open http:\/\/127\.0\.0\.1:(?!8080)\d+\//);
  expect(readFileSync(join(folder, 'routes.yaml'), 'utf8')).toContain('url: "http://127.0.0.1:8080"');
});

test('init says when the proxy refuses its files, or is not there to ask', async () => {
  const bin = join(scratchFolder('init'), 'bin');
  mkdirSync(bin);
  expect((await init(scratchFolder('init'), 'envoy', [], { PATH: bin })).stdout).toContain('install envoy');
  writeFileSync(join(bin, 'envoy'), '#!/bin/sh\necho too old >&2; exit 1', { mode: 0o755 });
  expect(await init(scratchFolder('init'), 'envoy', [], { PATH: bin })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('too old'),
  });
});

test.each([
  [['--app', 'https://app.example.com'], 'plain http'],
  [['--app', 'http://127.0.0.1:3000/shop'], 'no path'],
  [['--app', 'http://ann:secret@127.0.0.1'], 'no path'],
  [['--app', 'http://a;b{c}'], 'no path'],
  [['--app', '3000'], 'a host and a port'],
  [['--port', '9000', '--antgate-port', '9000'], 'a port of its own'],
  [['--app', 'http://0.0.0.0:9000', '--port', '9000'], 'a port of its own'],
  [['--proxy', 'apache'], 'nginx, caddy, envoy, traefik'],
])('init refuses %j', async (args, cause) => {
  const folder = scratchFolder('init');
  expect(await init(folder, 'nginx', args)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  expect(readdirSync(folder)).toEqual([]);
});
