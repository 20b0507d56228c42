import { beforeAll, expect, test } from 'vitest';
import { createToken } from '../../src/identity/opaque-token.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, runSql } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { crashBackend, freeze, openConnection, pausePostgres } from './postgres-faults.ts';
import { metric, reaches, signInFrom, statusOf, tally } from './probes.ts';
import { useReplicas, warmSession } from './replicas.ts';

describeWithPrograms('outages', POSTGRES, () => {
  // The log is then written only when a commit needs it, so a crash is sure to lose the last transaction ids.
  const servers = useReplicas({ wal_writer_delay: '10s', autovacuum: 'off' });
  let [patient, strict] = [];
  beforeAll(async () => {
    patient = await servers.serve({ args: ['--upgrade-passwords', 'false'] });
    strict = await servers.serveRelayed(patient.databaseUrl, ['--max-stale', '2']);
  });
  const lock = (name) => patient.sql(`update antgate.user set locked = true where username = '${name}'`);
  const count = async (where) => (await patient.sql(`select from pg_stat_activity where ${where}`)).length;

  test.each([
    ['down', () => servers.postgres.halt().then(() => servers.postgres.start)],
    ['hanging', () => pausePostgres(servers.postgres)],
  ])('with Postgres %s, warm checks go on until --max-stale, and all else is 503', async (name, begin) => {
    const [warm, cold] = [await warmSession([patient, strict], name), await patient.signIn('user')];
    const end = await begin();
    try {
      const statuses = await Promise.all([
        statusOf(patient, warm, '/user/x'),
        statusOf(patient, warm, '/admin/x'),
        statusOf(patient, undefined, '/user/x'),
        statusOf(patient, cold, '/user/x'),
        statusOf(patient, createToken('session'), '/open'),
        signInFrom(patient, '192.0.2.1', 'user', '123').then(({ status }) => status),
        patient.send('/auth/logout', { json: { token: createToken('session') } }).then(({ status }) => status),
        patient.send('/readyz').then(({ status }) => status),
      ]);
      expect(statuses).toEqual([200, 403, 401, 503, 503, 503, 503, 200]);
      await reaches(strict, warm, '/user/x', 503);
      expect(await statusOf(strict, undefined, '/open')).toBe(503);
      expect((await strict.send('/readyz')).json.error.code).toBe('policy_stale');
      expect((await strict.send('/healthz')).status).toBe(200);
      expect(await metric(strict, 'antgate_policy_age_seconds')).toBeGreaterThan(2);
      expect(await metric(strict, 'antgate_undecided_total{adapter="nginx",cause="policy_stale"')).toBeGreaterThan(0);
    } finally {
      await end();
    }
    await reaches([patient, strict], cold, '/user/x', 200);
  });

  test.each(['down', 'hang'])('after its link was %s, a replica never answers from what it missed', async (fault) => {
    const token = await warmSession([patient, strict], `missed-${fault}`);
    strict.relay[fault]();
    await lock(`missed-${fault}`);
    await patient.sql(`insert into antgate.menu (pattern) values ('/${fault}')`);
    await reaches(strict, token, '/user/x', 503);
    strict.relay.heal();
    const seen = new Set();
    await waitFor(async () => seen.add(await statusOf(strict, token, '/user/x')).has(401), 'the lock');
    expect(seen).not.toContain(200);
    await reaches(strict, undefined, `/${fault}`, 401);
  });

  test('a revocation is not missed when crash recovery gives it a transaction id that was used before', async () => {
    const token = await warmSession([patient], 'reused');
    const burner = await openConnection(patient.databaseUrl);
    await burner.query('begin; select pg_current_xact_id(); rollback;'.repeat(100));
    const since = Date.now();
    const confirmedAt = async () => Date.now() - 1000 * (await metric(patient, 'antgate_policy_age_seconds'));
    await waitFor(async () => (await confirmedAt()) > since, 'a poll');
    await crashBackend(servers.postgres);
    await lock('reused');
    await reaches(patient, token, '/user/x', 401);
  });

  test('look-ups that time out on a locked table leave no backend waiting', async () => {
    const locker = await openConnection(patient.databaseUrl);
    await locker.query('begin; lock table antgate.user_role');
    try {
      expect(await statusOf(patient, createToken('session'), '/open')).toBe(503);
      await waitFor(async () => (await count(`wait_event_type = 'Lock'`)) === 0, 'the backend to stop waiting');
    } finally {
      await locker.end();
    }
  });

  test.concurrent('sign-ins that queue behind a hanging database are all answered', async () => {
    const antgate = await servers.serveRelayed(await servers.postgres.createDatabase());
    antgate.relay.hang();
    // One at a time, their time-outs would add up to ten minutes.
    const answers = await Promise.all(
      Array.from({ length: 200 }, (_, n) => signInFrom(antgate, `10.0.0.${n}`, 'a', 'b')),
    );
    expect(tally(answers.map(({ status, headers }) => `${status} ${headers['retry-after']}`))).toEqual({
      '503 1': 200,
    });
    expect(await antgate.stop()).toBe(0);
  });

  test.concurrent('a replica that freezes in the middle of a sign-in does not keep the user from being locked', async () => {
    const antgate = await servers.serve();
    const blocker = await openConnection(antgate.databaseUrl);
    await blocker.query('begin; lock table antgate.session in share mode');
    const signIn = signInFrom(antgate, '192.0.2.2', 'user', '123');
    // The tests beside this one have waiters of their own, and so may the sweeper.
    const waiting = `select from pg_stat_activity where datname = current_database()
      and wait_event_type = 'Lock' and query like '%insert into%antgate%session%'`;
    await waitFor(async () => (await antgate.sql(waiting)).length > 0, 'the sign-in to wait');
    const thaw = freeze([antgate.child.pid]);
    await blocker.end();
    await runSql(antgate.databaseUrl, `update antgate.user set locked = true where username = 'user'`).finally(thaw);
    expect((await signIn).status).toBe(503);
  });
});
