import { expect, onTestFinished, test } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { runAntgate, scratchFile, startAntgate } from '../support/antgate.ts';

const variablesOf = (command) => [
  ...command.options.flatMap(({ envVar }) => envVar ?? []),
  ...command.commands.flatMap(variablesOf),
];
const ALL_EMPTY = Object.fromEntries(variablesOf(createProgram()).map((name) => [name, '']));

async function serve(env) {
  const antgate = await startAntgate(['--demo'], { env });
  onTestFinished(() => antgate.stop('SIGKILL'));
  return antgate;
}

async function addressSeenBy(antgate) {
  await antgate.send('/auth/login', {
    json: { username: 'nobody', password: 'wrong' },
    headers: { 'x-forwarded-for': '192.0.2.7' },
  });
  const failure = () => antgate.logLines().find(({ ip }) => ip !== undefined);
  await antgate.until(failure, 'the failure is logged');
  return failure().ip;
}

test('a server takes the default for every empty variable, and names the two that once meant otherwise', async () => {
  const antgate = await serve(ALL_EMPTY);
  expect(antgate.stderr.match(/(?<=^warning: )\w+(?= is empty)/gm)).toEqual([
    'ANTGATE_TRUSTED_PROXIES',
    'ANTGATE_UPGRADE_PASSWORDS',
  ]);
  expect(await addressSeenBy(antgate)).toBe('192.0.2.7');
});

test('a comma trusts no proxy, as the warning says', async () => {
  expect(await addressSeenBy(await serve({ ANTGATE_TRUSTED_PROXIES: ',' }))).toBe('127.0.0.1');
});

test('other commands ignore empty variables in silence', async () => {
  const env = { ...ALL_EMPTY, ANTGATE_MISSPELT: '' };
  const args = ['check', '--policy', scratchFile({ rules: [] }), 'GET', '/'];
  expect(await runAntgate(args, { env })).toMatchObject({ code: 1, stderr: '' });
});
