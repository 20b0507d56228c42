import { Agent } from 'node:http';
import { startRelay } from '../fleet/relay.ts';
import { clientFor, scratchFile, startAntgate } from '../support/antgate.ts';
import { startPostgres } from '../support/postgres.ts';
import { freePort } from '../support/programs.ts';

export const ADMIN = { username: 'antgate-admin', password: 'chaos-admin' };
export const FAULT_IN_LOG = /a promise was rejected|a request failed|cannot answer a proxy|cannot record a check/;

/** A Postgres and three replicas, each behind a relay of its own. All are on loopback and end with `stop`. */
export async function startFleet(policy, args) {
  const postgres = await startPostgres();
  const databaseUrl = await postgres.createDatabase();
  const file = scratchFile(policy);
  const crashes = [];

  async function startReplica(name) {
    const [relay, port] = [await startRelay(databaseUrl), await freePort()];
    let killed = false;
    const replica = {
      name,
      relay,
      ...clientFor(port),
      agent: new Agent({ keepAlive: true, maxSockets: 64 }),
      program: null,
      async start() {
        const env = { NODE_OPTIONS: '--max-old-space-size=512', ANTGATE_ADMIN_PASSWORD: ADMIN.password };
        const program = await startAntgate(['--database-url', relay.url, '--policy', file, ...args], { port, env });
        [replica.program, killed] = [program, false];
        program.exited.then((code) => {
          if (!killed) crashes.push(`${name} ended with ${code}: ${program.stderr.slice(-500)}`);
          const fault = program.stdout.split('\n').find((line) => FAULT_IN_LOG.test(line));
          if (fault) crashes.push(`${name} logged ${fault}`);
        });
      },
      kill(signal) {
        killed = true;
        return replica.program.stop(signal);
      },
    };
    await replica.start();
    return replica;
  }

  const replicas = await Promise.all(['a', 'b', 'c'].map(startReplica));
  return {
    postgres,
    databaseUrl,
    replicas,
    crashes,
    async stop() {
      for (const replica of replicas) {
        await replica.kill('SIGKILL');
        replica.agent.destroy();
        replica.relay.stop();
      }
      await postgres.stop();
    },
  };
}
