import type { MessagePort } from 'node:worker_threads';
import type { PostgresPoolClient } from 'kysely';
import { inertBeans } from '../../analysis/plugin-outline.ts';
import { runPolicyTests, type TestResult } from '../../decision/policy-tests.ts';
import type { PolicyDocument } from '../../policy/document.ts';
import { compilePolicy } from '../../policy/policy.ts';
import { Kysely, PostgresDialect } from '../../store/kysely.ts';
import type { Queries } from '../../store/schema.ts';
import type { JobContext } from './job-context.ts';
import { type HostCall, ITEMS_PER_MESSAGE, type JobHost } from './job-host.ts';
import { runJob } from './jobs.ts';
import { type Outcome, outcomeOf, settle } from './outcome.ts';
import type { WorkerTask } from './worker-pool.ts';

type Ask = <Call extends HostCall>(
  call: Call,
  ...args: Parameters<JobHost[Call]>
) => Promise<Awaited<ReturnType<JobHost[Call]>>>;

/** The entry point of a worker thread. */
export default function work({ name, input, actor, plugin, port }: WorkerTask): Promise<Outcome<string>> {
  const ask = connectTo(port);
  const context: JobContext = {
    db: databaseThrough(ask),
    actor: { name: actor, confirm: (_trx, moment) => ask('confirmAuthor', moment) },
    beans: inertBeans(plugin),
    runTests: (document) =>
      Object.keys(plugin).length > 0
        ? runTestsOnHost(ask, document)
        : runPolicyTests(compilePolicy(document), document),
  };
  return outcomeOf(() => runJob(context, name, input));
}

/** The host answers in the order in which it was asked. */
function connectTo(port: MessagePort): Ask {
  const waiting: ((outcome: Outcome<never>) => void)[] = [];
  port.on('message', (outcome) => waiting.shift()?.(outcome));
  return (call, ...args) =>
    new Promise<Outcome<never>>((resolve) => {
      port.postMessage([call, args]);
      waiting.push(resolve);
    }).then(settle);
}

/** One connection, as with the embedded database: a job runs one query or transaction at a time. */
function databaseThrough(ask: Ask): Queries {
  const query = async (text: string, values: unknown[]): Promise<unknown> => {
    let { rows, more, rowCount } = await ask('query', text, values);
    while (more) {
      const next = await ask('moreRows');
      rows.push(...next.rows);
      more = next.more;
    }
    return { command: 'UPDATE', rows, rowCount };
  };
  const client = { query: query as PostgresPoolClient['query'], release: () => void ask('release') };
  return new Kysely({ dialect: new PostgresDialect({ pool: { connect: async () => client, end: async () => {} } }) });
}

async function runTestsOnHost(ask: Ask, { rules, users, tests, ...rest }: PolicyDocument): Promise<TestResult[]> {
  for (let start = 0; start < rules.length; start += ITEMS_PER_MESSAGE) {
    await ask('addRules', rules.slice(start, start + ITEMS_PER_MESSAGE));
  }
  const results: TestResult[] = [];
  for (let start = 0; start < tests.length; start += ITEMS_PER_MESSAGE) {
    const part = tests.slice(start, start + ITEMS_PER_MESSAGE);
    const named = new Set(part.map(({ user }) => user));
    const document = {
      ...rest,
      roles: [],
      rules: [],
      tests: part,
      users: users.filter(({ username }) => named.has(username)),
    };
    for (const result of await ask('runTests', document)) results.push({ ...result, index: start + result.index });
  }
  return results;
}
