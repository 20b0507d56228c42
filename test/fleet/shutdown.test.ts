import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { describeWithPrograms } from '../support/needs.ts';
import { NGINX, startNginx } from '../support/nginx.ts';
import { POSTGRES } from '../support/postgres.ts';
import { isListening, waitFor } from '../support/programs.ts';
import { startSampleApp } from '../support/sample-app.ts';
import { useServers } from '../support/served.ts';
import { openConnection } from './postgres-faults.ts';
import { metric, signInFrom, statusOf, tally } from './probes.ts';

describeWithPrograms('shutdown', { ...POSTGRES, ...NGINX }, () => {
  const servers = useServers();

  test('a rolling restart behind nginx fails no request', { timeout: 180_000 }, async () => {
    const args = ['--upgrade-passwords', 'false', '--throttle-account', '100'];
    const first = await servers.serve({ args });
    const { databaseUrl } = first;
    const replicas = [first, await servers.serve({ databaseUrl, args })];
    const app = await startSampleApp();
    const nginx = await startNginx({ antgate: replicas, app });
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => nginx.stop().then(app.stop));
    const options = { agent, headers: { cookie: `antgate_session=${await nginx.signIn('user')}` } };
    const requests = {
      read: () => nginx.send('/user/x', options),
      write: () => nginx.send('/user/x', { ...options, body: 'text' }),
      denied: () => nginx.send('/admin/x', options),
      'sign-in': () => nginx.send('/auth/login', { agent, json: { username: 'user', password: '123' } }),
    };

    let rolling = true;
    const outcomes = [];
    const load = Object.entries(requests).flatMap(([name, send]) =>
      [1, 2].map(async () => {
        // The pause leaves the machine some time to start the replicas.
        for (; rolling; await sleep(5)) outcomes.push(`${name} ${await send().then(({ status }) => status, String)}`);
      }),
    );
    const inUse = (antgate) => waitFor(async () => (await metric(antgate, 'antgate_decisions_total')) > 50, 'traffic');
    try {
      for (const antgate of replicas) {
        await inUse(antgate);
        expect(await antgate.stop()).toBe(0);
        await inUse(await servers.serve({ databaseUrl, args, port: antgate.port }));
      }
    } finally {
      rolling = false;
      await Promise.all(load);
      agent.destroy();
    }
    expect(Object.keys(tally(outcomes)).sort()).toEqual(['denied 403', 'read 200', 'sign-in 200', 'write 200']);
  });

  test('a request that is under way is answered after the port has closed', async () => {
    const antgate = await servers.serve();
    const locker = await openConnection(antgate.databaseUrl);
    await locker.query('begin; lock table antgate.sign_in_failure');
    const signIn = signInFrom(antgate, '192.0.2.1', 'user', '123');
    const waiting = `select from pg_stat_activity where wait_event_type = 'Lock' and query like '%blocked as (%'`;
    await waitFor(async () => (await antgate.sql(waiting)).length > 0, 'the sign-in to wait');
    const exited = antgate.stop();
    await waitFor(async () => !(await isListening(antgate.port)), 'the port to close');
    await locker.end();
    expect([(await signIn).status, await exited]).toEqual([200, 0]);
  });

  test('during --shutdown-delay it is not ready but still decides, and a second signal ends it', async () => {
    const antgate = await servers.serve({ args: ['--shutdown-delay', '600'] });
    antgate.child.kill('SIGTERM');
    await waitFor(async () => (await antgate.send('/readyz')).json.error?.code === 'stopping', '/readyz to fail');
    expect(await statusOf(antgate, await antgate.signIn('user'), '/user/x')).toBe(200);
    expect(await antgate.stop()).toBe('SIGTERM');
  });
});
