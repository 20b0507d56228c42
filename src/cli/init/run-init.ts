import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AntgateError, fileFaultOf, messageOf } from '../../base/errors.ts';
import { print, printable, tell } from '../output/terminal.ts';
import { chooseAddresses } from './addresses.ts';
import type { InitOptions } from './options.ts';
import { PROXIES, proxyFiles } from './proxies.ts';
import { POLICY_FILE, SETTINGS_FILE, starterFiles } from './starter-files.ts';

/** Node reads the settings into the environment. */
const ANTGATE = [`--env-file=${SETTINGS_FILE}`, fileURLToPath(new URL('../main.js', import.meta.url))];
const CHECK_MS = 60_000;

export async function runInit(dir: string, options: InitOptions): Promise<void> {
  const { proxy } = options;
  const { start, check, usesGrpc = false } = PROXIES[proxy];
  const folder = resolve(dir);
  const addresses = await chooseAddresses(options, usesGrpc);
  const files = { ...starterFiles(addresses), ...proxyFiles(proxy, addresses) };
  writeAll(folder, files);
  print(`Wrote ${Object.keys(files).join(', ')} in ${printable(folder)}.`);

  for (const command of ['lint', 'test']) mustPass(folder, process.execPath, [...ANTGATE, command, POLICY_FILE]);
  const program = findProgram(proxy);
  if (program && check) mustPass(folder, program, check);
  const unchecked = program
    ? `${proxy} has no way to check its files`
    : `install ${proxy}, which was not found, so its files are unchecked`;
  print(
    program && check
      ? `The policy passes its tests, and ${proxy} accepts its files.`
      : `The policy passes its tests; ${unchecked}.`,
  );
  if (proxy === 'nginx' && process.getuid?.() === 0 && !isOpenToAll(folder))
    tell(
      "warning: started by root, nginx's workers cannot enter this folder, and large uploads will fail; start it as another user",
    );

  const inFolder = (words: readonly string[]): string => `cd ${quoted(folder)} && ${words.map(quoted).join(' ')}`;
  print(`
With your app running at ${options.app.origin}, run each of these in a terminal of its own:

  ${inFolder(['node', ...ANTGATE, 'serve'])}
  ${inFolder([program ?? proxy, ...start])}

Then open http://127.0.0.1:${addresses.proxyPort}/ and sign in as antgate-admin, with the password that the first command prints.`);
}

/** All or none, unless the disk fails. */
function writeAll(folder: string, files: Readonly<Record<string, string>>): void {
  try {
    mkdirSync(folder, { recursive: true });
    const clashes = Object.keys(files).filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
    if (clashes.length > 0) throw new Error(`it has ${clashes.join(', ')} already, and init overwrites nothing`);
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text, { flag: 'wx' });
  } catch (error) {
    throw new AntgateError('bad_usage', `cannot write to ${folder}: ${fileFaultOf(error)}`);
  }
}

function mustPass(cwd: string, program: string, args: readonly string[]): void {
  const { status, error, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8', timeout: CHECK_MS });
  if (status === 0) return;
  const output = error ? messageOf(error) : `${stdout}${stderr}`.trim();
  throw new AntgateError('bad_usage', `the files are written, but "${[program, ...args].join(' ')}" fails:\n${output}`);
}

/** Its bare name if the shell finds that. Debian keeps nginx off an ordinary user's path. */
function findProgram(name: string): string | null {
  const isIn = (folder: string): boolean => existsSync(join(folder, name)) || existsSync(join(folder, `${name}.exe`));
  if (process.env.PATH?.split(delimiter).some((folder) => folder !== '' && isIn(folder))) return name;
  return isIn('/usr/sbin') ? join('/usr/sbin', name) : null;
}

function isOpenToAll(folder: string): boolean {
  return (statSync(folder).mode & 0o001) !== 0 && (dirname(folder) === folder || isOpenToAll(dirname(folder)));
}

function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
