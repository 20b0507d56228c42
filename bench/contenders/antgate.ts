import { openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { clientFor, ROOT, runAntgate, scratchFile } from '../../test/support/antgate.ts';
import { runSql, type startPostgres } from '../../test/support/postgres.ts';
import { freePort } from '../../test/support/programs.ts';
import { startOnServerCore } from '../cores.ts';
import type { Contender } from '../load/contender.ts';
import { type Call, httpContender } from '../load/http.ts';
import { progress } from '../report.ts';
import { HELD_ROLES, type Question, type Workload } from '../workloads.ts';
import type { Listening } from './scripts.ts';

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;

export interface Antgate extends Listening {
  readonly workload: Workload;
  readonly token: string;
}

interface Launch {
  readonly flags?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

export const MAIN = join(ROOT, 'dist/cli/main.js');

const databases = new Map<string, string>();

/** The URL of a database that holds the workload's rules and the user `caller`. */
export async function databaseFor(postgres: Postgres, { name, rules }: Workload): Promise<string> {
  const key = `${rules.length} ${name} rules`;
  const known = databases.get(key);
  if (known) return known;
  progress(`importing ${key}`);
  const url = await postgres.createDatabase();
  const users = [
    { username: 'caller', password: '{noop}123', roles: HELD_ROLES },
    { username: 'administrator', password: '{noop}123', roles: ['ANTGATE_ADMIN'] },
  ];
  const file = scratchFile({ version: 1, rules, users }, 'policy.json');
  const { code, stderr } = await runAntgate(['import', file, '--database-url', url]);
  if (code !== 0) throw new Error(stderr);
  await runSql(url, 'vacuum analyze');
  databases.set(key, url);
  return url;
}

/** Its log goes to a real file, which no folder names, so that it is gone with the process. */
export async function startAntgate(
  postgres: Postgres,
  workload: Workload,
  { flags = [], env = {} }: Launch = {},
): Promise<Antgate> {
  const [url, port] = [await databaseFor(postgres, workload), await freePort()];
  const logFile = scratchFile('', 'log');
  const args = [MAIN, 'serve', '--database-url', url, '--port', String(port), '--decision-log', 'off', ...flags];
  const program = startOnServerCore(process.execPath, args, { env, stdio: ['ignore', openSync(logFile, 'a'), 'pipe'] });
  rmSync(logFile);
  const client = clientFor(port);
  await program.until(async () => (await client.send('/readyz')).status === 200, 'antgate is ready');
  return { program, port, workload, token: await client.signIn('caller') };
}

/** What the snippets in deploy/nginx send. */
export function nginxCall({ method, uri }: Question, token: string): Call {
  const headers = {
    'X-Original-Method': method,
    'X-Original-URI': uri,
    'X-Forwarded-Host': 'app.example.com',
    'X-Forwarded-Proto': 'https',
    'X-Forwarded-For': '192.0.2.7',
    'X-Antgate-Strip-Credentials': 'true',
    'X-Antgate-Large-Headers': 'true',
    Accept: '*/*',
    Cookie: `antgate_session=${token}`,
  };
  return { method: 'GET', path: '/check/nginx', headers };
}

export function antgateContender(name: string, { program, port, workload, token }: Antgate): Contender {
  const { rules, questions } = workload;
  const callFor = (question: Question) => nginxCall(question, token);
  return httpContender({ name, rules: rules.length, program, port, questions, callFor });
}
