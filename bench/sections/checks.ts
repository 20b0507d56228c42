import { antgateContender, nginxCall, startAntgate } from '../contenders/antgate.ts';
import { startScript } from '../contenders/scripts.ts';
import { httpContender } from '../load/http.ts';
import { share, takeTurns } from '../load/take-turns.ts';
import { atLeast, forComparison, spread } from '../report.ts';
import { github, hostile, synthetic, type Workload } from '../workloads.ts';
import type { Section } from './section.ts';

const HEATS = 3;
const SECRET = { ANTGATE_SECRET_KEY: 'for the benchmark and for nothing else' };

/** `/check/nginx` against an empty route, and against itself as rules are added. */
export const checks: Section = async ({ postgres, rounds }) => {
  const serve = async (workload: Workload, name = `antgate, ${workload.name}`, ...flags: string[]) =>
    antgateContender(name, await startAntgate(postgres, workload, { flags }));
  const typical = synthetic(10_000);
  const others = [typical, synthetic(100_000), synthetic(100), hostile(100_000), hostile(100)];
  if (process.env.ANTGATE_REFERENCE_DATA) others.push(github());

  async function start() {
    const contenders = [
      await serve(typical, 'antgate, synthetic, all logged', '--decision-log', 'all'),
      antgateContender(
        'antgate, synthetic, remote headers and assertion',
        await startAntgate(postgres, typical, { flags: ['--remote-headers', '--assertion'], env: SECRET }),
      ),
      httpContender({
        name: 'empty Fastify route',
        rules: null,
        ...(await startScript('empty-fastify')),
        questions: typical.questions,
        callFor: (question) => nginxCall(question, 'x'.repeat(47)),
      }),
    ];
    for (const workload of others) contenders.push(await serve(workload));
    return contenders;
  }

  const [logging, telling, empty, medium, large, small, hostileLarge, hostileSmall, ...real] = await takeTurns(
    start,
    rounds,
    HEATS,
  );
  return [
    atLeast('`/check/nginx` at 10,000 rules ÷ an empty Fastify route', 0.75, share(medium, empty)),
    atLeast('the same with `--decision-log all`', 0.55, share(logging, empty)),
    atLeast('with `--remote-headers` and `--assertion` ÷ without', 0.85, share(telling, medium)),
    ...real.map((routes) => forComparison("the same on GitHub's routes, log off", spread(share(routes, empty)))),
    atLeast('100,000 rules ÷ 100 rules', 0.85, share(large, small)),
    atLeast('100,000 hostile rules ÷ 100 hostile rules', 0.5, share(hostileLarge, hostileSmall)),
    atLeast('100,000 hostile rules ÷ 100 ordinary rules', 0.5, share(hostileLarge, small)),
  ];
};
