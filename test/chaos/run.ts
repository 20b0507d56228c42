import { Command } from 'commander';
import { wholeNumber } from '../../src/cli/input/options.ts';
import { PGBOUNCER } from '../fleet/pgbouncer.ts';
import { tally } from '../fleet/probes.ts';
import { POSTGRES } from '../support/postgres.ts';
import { runChaos } from './chaos.ts';
import { FAULTS } from './faults.ts';
import { measureFloods } from './floods.ts';
import { sendGeneratedRequests } from './generated-requests.ts';
import { memoryWatch } from './memory.ts';
import { percentile } from './percentile.ts';
import { measureRevocations, ROUTES } from './revocation-latency.ts';

/** Some faults outlast `maxStale`, and the calm outlasts a recovery. */
const TIMING = { maxStale: 5, lagMs: 2000, longestFaultMs: 7000, calmMs: 6000 };
const FAILURES = {
  wrongAllows: 'wrong allows',
  wrongDenials: 'wrong denials',
  unexcused: 'unanswered with no fault to blame',
  lostWrites: 'acknowledged writes lost',
  crashes: 'crashes',
};

function verdict(holds, text) {
  console.log(`${holds ? 'ok  ' : 'FAIL'} ${text}`);
  if (!holds) process.exitCode = 1;
}

function requirePrograms(programs) {
  for (const [hint, path] of Object.entries(programs)) if (!path) program.error(`needs ${hint}`, { exitCode: 2 });
}

async function chaos(settings) {
  const report = await runChaos({ ...TIMING, ...settings });
  const checks = Object.values(report.statuses).reduce((sum, count) => sum + count);
  console.log(`seed ${settings.seed}: ${report.edits} edits, ${report.faults.length} faults`, tally(report.faults));
  console.log(`${checks} checks, of which the model left one answer open for ${report.decisive}`, report.statuses);
  for (const [name, label] of Object.entries(FAILURES)) {
    verdict(
      report[name].length === 0,
      [`${report[name].length} ${label}`, ...report[name].slice(0, 5)].join('\n     '),
    );
  }
}

const program = new Command('npm run chaos --').hook('preAction', () => requirePrograms(POSTGRES));
const chaosCommand = (name, seconds, options = {}) =>
  program
    .command(name, options)
    .option('--seed <n>', 'fixes the faults and the edits', wholeNumber(0, 2 ** 30), 1)
    .option('--seconds <n>', 'the least time to run', wholeNumber(1, 3600), seconds)
    .option('--rate <n>', 'checks a second', wholeNumber(1, 2000), 300);

chaosCommand('faults', 120, { isDefault: true })
  .description('compare the answers of three replicas with a model, under edits and faults')
  .option('--break-invalidation', 'silence the change feed, and stop at the first wrong allow')
  .action((options) => chaos({ ...options, faults: FAULTS }));

chaosCommand('soak', 600)
  .description('the same with no restarts of replicas, whose memory must stay flat')
  .action(async (options) => {
    const { watch, findings } = memoryWatch();
    await chaos({ ...options, watch, faults: FAULTS.filter(({ restarts }) => !restarts) });
    for (const { flat, text } of findings()) verdict(flat, text);
  });

program
  .command('revocation')
  .description('measure how long a revocation takes to reach three replicas')
  .option('--samples <n>', 'revocations for each route', wholeNumber(5, 5000), 200)
  .action(async ({ samples }) => {
    requirePrograms(PGBOUNCER);
    for (const [name, route] of Object.entries(ROUTES)) {
      const times = await measureRevocations(route, samples);
      const [p50, p99, most] = [0.5, 0.99, 1].map((rank) => Math.round(percentile(times, rank)));
      verdict(p99 < route.targetMs, `${name}: p50 ${p50} ms, p99 ${p99} ms, longest ${most} ms`);
    }
  });

program
  .command('floods')
  .description("measure warm checks' p99 under floods of sign-ins and of made-up tokens")
  .option('--seconds <n>', 'for each measurement', wholeNumber(1, 60), 5)
  .action(async ({ seconds }) => {
    for await (const { kind, alone, flooded, statuses, residentBytes } of measureFloods(seconds)) {
      const figures = `p99 ${alone.toFixed(2)} ms alone, ${flooded.toFixed(2)} ms flooded (${(flooded / alone).toFixed(1)}x)`;
      const flood = `the flood got ${JSON.stringify(statuses)}; ${Math.round(residentBytes / 2 ** 20)} MiB resident`;
      verdict(flooded <= 3 * alone, `${kind}: ${figures}; ${flood}`);
    }
  });

program
  .command('requests')
  .description('send generated requests to every route, as nobody, a user and an administrator')
  .option('--seed <n>', 'fixes the requests', wholeNumber(0, 2 ** 30), 1)
  .option('--rounds <n>', 'requests for each route and caller', wholeNumber(1, 10_000), 300)
  .action(async (options) => {
    const { routes, statuses, failures, neverServed } = await sendGeneratedRequests(options);
    console.log(`seed ${options.seed}: ${routes} routes`, statuses, 'never answered with 2xx:', neverServed);
    verdict(failures.length === 0, [`${failures.length} failures`, ...failures.slice(0, 20)].join('\n     '));
  });

// So that the exit handlers end the servers.
process.once('SIGINT', () => process.exit(130));
await program.parseAsync();
