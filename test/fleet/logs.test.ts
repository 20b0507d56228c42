import { existsSync, openSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { clientFor, ROOT, scratchFile } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { NGINX, startNginx } from '../support/nginx.ts';
import { POSTGRES } from '../support/postgres.ts';
import { findProgram, freePort, startProgram, waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { metric, proxyCheck, statusOf } from './probes.ts';

const script = process.platform === 'linux' ? findProgram('script') : null;
const dropped = (antgate) => metric(antgate, 'antgate_log_lines_dropped_total');

/** Denials whose lines come to 12 MB, which is past the buffer. */
const DENIALS = 800;
async function overflowLog(antgate) {
  const agent = new Agent({ keepAlive: true });
  for (let n = 0; n < DENIALS; n++) {
    expect((await proxyCheck(antgate, undefined, `/admin/${'x'.repeat(15_000)}`, { agent })).status).toBe(401);
  }
  agent.destroy();
}

describeWithPrograms('the log', { ...POSTGRES, ...NGINX, 'script (Debian: bsdutils)': script }, () => {
  const servers = useServers();
  const decisions = (antgate) => antgate.logLines().filter(({ msg }) => msg === 'decision');

  test('--decision-log all has allows too, at any --log-level, and --log-queries keeps queries', async () => {
    const antgate = await servers.serve({ args: ['--decision-log', 'all', '--log-queries', '--log-level', 'error'] });
    const token = await antgate.signIn('user');
    const headers = {
      'x-b3-traceid': '80f198ee56343ba8',
      'x-request-id': 'r'.repeat(500),
      authorization: 'Basic hush',
    };
    await proxyCheck(antgate, token, '/user/x?page=2', { headers });
    await waitFor(() => decisions(antgate).length > 0, 'the line');
    expect(antgate.logLines()).toMatchObject([
      { decision: 'allow', path: '/user/x', query: 'page=2', traceId: '80f198ee56343ba8', requestId: 'r'.repeat(128) },
    ]);
    for (const secret of [token, 'hush']) expect(antgate.stdout).not.toContain(secret);
  });

  test('a refused path is logged with the setting that admits it, and no other detail is logged', async () => {
    const antgate = await servers.serve();
    await proxyCheck(antgate, undefined, '/@acme%2fwidget?key=hush');
    await proxyCheck(antgate, undefined, '/ADMIN/x');
    await waitFor(() => decisions(antgate).length === 2, 'the lines');
    expect(decisions(antgate).map(({ reason, detail }) => [reason, detail])).toEqual([
      ['rejected_uri', expect.stringContaining('allowInPath: encoded-slash')],
      ['lookalike', undefined],
    ]);
    expect(antgate.stdout).not.toContain('hush');
  });

  test("behind nginx a denial has an earlier proxy's request id, or else nginx's own", async () => {
    const antgate = await servers.serve();
    // A denial never reaches the app.
    const nginx = await startNginx({ antgate, app: antgate });
    onTestFinished(() => nginx.stop());
    await nginx.send('/admin/x', { headers: { 'x-request-id': 'earlier' } });
    await nginx.send('/admin/x');
    await waitFor(() => decisions(antgate).length === 2, 'the lines');
    expect(decisions(antgate).map(({ requestId }) => requestId)).toEqual([
      'earlier',
      expect.stringMatching(/^[0-9a-f]{32}$/),
    ]);
  });

  test('a reader that stops holds up neither checks nor the exit, and each line is written or counted', async () => {
    const antgate = await servers.serve();
    await waitFor(() => antgate.stdout.includes('antgate is ready'), 'the last line of the start');
    antgate.child.stdout.pause();
    await overflowLog(antgate);
    const lost = await dropped(antgate);
    expect(lost).toBeGreaterThan(0);
    antgate.child.stdout.resume();
    await waitFor(
      () => antgate.stdout.match(/"msg":"decision"/g)?.length === DENIALS - lost,
      'the lines that were kept',
    );

    antgate.child.stdout.pause();
    await overflowLog(antgate);
    antgate.child.kill('SIGTERM');
    await waitFor(() => antgate.child.exitCode === 0, 'the exit');
    antgate.child.stdout.resume();
  });

  test.runIf(existsSync('/dev/full'))('a full disk costs log lines, not the process', async () => {
    const antgate = await servers.serve({ stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'] });
    const before = await waitFor(() => dropped(antgate), 'the first lines');
    expect(await statusOf(antgate, undefined, '/admin/x')).toBe(401);
    await waitFor(async () => (await dropped(antgate)) > before, 'the denial to be counted');
    expect(await antgate.stop()).toBe(0);
  });

  test('a terminal gets lines for a person, which a caller cannot steer, and may be paused', async () => {
    const port = await freePort();
    const env = {
      PATH: process.env.PATH,
      NODE: process.execPath,
      MAIN: join(ROOT, 'dist/cli/main.js'),
      ANTGATE_PORT: `${port}`,
      ANTGATE_POLICY: scratchFile(DATABASE_EXAMPLE),
      DATABASE_URL: await servers.postgres.createDatabase(),
    };
    const terminal = startProgram(script, ['-qec', 'exec "$NODE" "$MAIN" serve', '/dev/null'], { env, stdio: 'pipe' });
    onTestFinished(() => {
      terminal.child.stdout.resume();
      terminal.child.stdin.write('\x03');
      return terminal.exited;
    });
    await terminal.until(() => terminal.stdout.includes('antgate is ready'), 'antgate is ready');
    const antgate = clientFor(port);
    await antgate.check(await antgate.signIn('user'), '/admin/x?key=hush');
    await antgate.check(undefined, '/\x1b[2J\u009b2J\u202e\nforged');
    await waitFor(() => terminal.stdout.includes('forged'), 'the lines');
    const text = stripVTControlCharacters(terminal.stdout);
    expect(text).toMatch(
      /^\[\d\d:\d\d:\d\d\] INFO: decision decision=deny reason=denied .*user=user .*path=\/admin\/x .*rule\.pattern=\/admin\/\*\* /m,
    );
    expect(text).toContain(String.raw`path="/\u001b[2J\u009b2J\u202e\nforged"`);

    terminal.child.stdout.pause();
    await overflowLog(antgate);
    expect(await dropped(antgate)).toBeGreaterThan(0);
  });
});
