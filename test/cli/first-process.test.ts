import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { environment, MAIN, scratchFile } from '../support/antgate.ts';
import { findProgram, startProgram } from '../support/programs.ts';

const NAMESPACE = ['--user', '--map-root-user', '--pid', '--fork', '--kill-child'];
const unshare = findProgram('unshare');
// Many containers forbid new namespaces, whatever is installed.
const asFirstProcess = test.skipIf(!unshare || spawnSync(unshare, [...NAMESPACE, 'true']).status !== 0);

function start(args, input = '') {
  const program = startProgram(unshare, [...NAMESPACE, process.execPath, MAIN, ...args], {
    env: environment(),
    stdio: 'pipe',
  });
  onTestFinished(() => program.stop('SIGKILL'));
  program.child.stdin.end(input);
  const { pid } = program.child;
  const signal = (name) =>
    process.kill(Number.parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'), 10), name);
  return Object.assign(program, { signal });
}

/** A database that never answers. */
async function silentDatabase() {
  const server = createServer((socket) => socket.on('error', () => {}));
  const reached = new Promise((resolve) => server.once('connection', resolve));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return { url: `postgres://antgate@127.0.0.1:${server.address().port}/antgate`, reached };
}

asFirstProcess.each([
  ['SIGTERM', 143],
  ['SIGINT', 130],
  ['SIGHUP', 129],
])('as process 1, %s ends a command that waits', async (name, code) => {
  const database = await silentDatabase();
  const antgate = start(['export', '--database-url', database.url]);
  await database.reached;
  antgate.signal(name);
  expect(await antgate.exited).toBe(code);
});

asFirstProcess('as process 1, SIGTERM ends a command that is computing', async () => {
  const plugin = scratchFile(
    "import { writeSync } from 'node:fs'; writeSync(2, 'busy'); for (const end = Date.now() + 20_000; Date.now() < end; );",
    'busy.mjs',
  );
  const antgate = start(['check', '--policy', scratchFile({ rules: [] }), '--plugin', plugin, 'GET', '/']);
  await antgate.until(() => antgate.stderr.includes('busy'), 'the plugin runs');
  antgate.signal('SIGTERM');
  expect([await antgate.exited, antgate.stdout]).toEqual([143, '']);
});

asFirstProcess('as process 1, a command keeps its input, output and exit code', async () => {
  const policy = ['check', '--policy', scratchFile({ rules: [] })];
  const [batch, denied] = [
    start([...policy, '--batch'], '{"method":"GET","uri":"/"}\n'),
    start([...policy, 'GET', '/']),
  ];
  expect([await batch.exited, await denied.exited]).toEqual([0, 1]);
  expect(JSON.parse(batch.stdout).decision).toBe('deny');
});

asFirstProcess('as process 1, a server drains at the first SIGTERM and ends at the second', async () => {
  const database = await silentDatabase();
  const antgate = start(['serve', '--port', '0', '--database-url', database.url, '--shutdown-delay', '20']);
  await database.reached;
  antgate.signal('SIGHUP');
  antgate.signal('SIGTERM');
  await antgate.until(() => antgate.stdout.includes('stopping'), 'it drains');
  antgate.signal('SIGTERM');
  expect(await antgate.exited).toBe(143);
});
