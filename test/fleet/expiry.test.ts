import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openPostgres } from '../../src/store/postgres/pools.ts';
import { sweep } from '../../src/store/sweep.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { statusOf } from './probes.ts';
import { userId } from './replicas.ts';

describeWithPrograms('expiry', POSTGRES, () => {
  const servers = useServers();

  test.concurrent('requests on one replica keep a session alive on another, and idling ends it on both', async () => {
    const idleMs = 4000;
    const busy = await servers.serve({ args: ['--session-idle', `${idleMs / 1000}`] });
    const quiet = await servers.serve({ databaseUrl: busy.databaseUrl });
    const token = await busy.signIn('user');
    expect(await statusOf(quiet, token, '/user/x')).toBe(200);
    const idleOnQuiet = Date.now() + idleMs;
    while (Date.now() <= idleOnQuiet) {
      expect(await statusOf(busy, token, '/user/x')).toBe(200);
      await sleep(200);
    }
    expect(await statusOf(quiet, token, '/user/x')).toBe(200);

    // Asking is a request, so this wait cannot be a condition.
    await sleep(idleMs + 1);
    expect([await statusOf(busy, token, '/user/x'), await statusOf(quiet, token, '/user/x')]).toEqual([401, 401]);
  });

  test.concurrent('a replica that stops first writes when it last saw each session', async () => {
    const antgate = await servers.serve();
    const token = await antgate.signIn('user');
    await statusOf(antgate, token, '/user/x');
    const asked = new Date();
    await statusOf(antgate, token, '/user/x');
    expect(await antgate.stop()).toBe(0);
    expect(await antgate.sql('select from antgate.session where last_seen_at >= $1', [asked])).toHaveLength(1);
  });

  test.concurrent('one replica sweeps what has expired, tells no other, and leaves the rest', async () => {
    const { sql, databaseUrl, stop } = await servers.serve();
    await waitFor(
      async () => (await sql(`select from antgate.sweep_state where swept_at > 'epoch'`)).length,
      'a sweep',
    );
    await stop();
    const session = (name, seen, full, remembered, count = 1) => `
      insert into antgate.session (token_hash, user_agent, uid, created_at, last_seen_at, full_until, idle_seconds, remembered_until)
      select '${name}' || n, '${name}', ${userId('user')}, now(), now() + '${seen}', now() + '${full}', 1800, now() + ${remembered}::interval
      from generate_series(1, ${count}) n;`;
    await sql(`${session('idle', '-1h', '1h', 'null', 6000)} ${session('too old', '-15m', '-15m', 'null')}
      ${session('forgotten', '-9d', '-9d', "'-1h'")} ${session('live', '0', '1h', 'null')}
      ${session('just idle', '-31m', '1h', 'null')} ${session('remembered', '-9d', '-9d', "'1d'")}
      insert into antgate.api_token (token_hash, name, uid, expires_at)
      select name, name, ${userId('user')}, now() + ago::interval from (values ('long gone', '-31d'), ('just gone', '-1d')) t (name, ago);
      insert into antgate.sign_in_failure values ('over', '', 9, now() - interval '1s'), ('counting', '', 9, now() + '1h');
      insert into antgate.change (kind, sweep_after) values ('old', now() - interval '1s'), ('new', null);
      update antgate.sweep_state set swept_at = 'epoch'`);

    const sweeper = await servers.serve({ databaseUrl });
    const { rows } = await waitFor(
      () => sweeper.logLines().find(({ msg }) => msg === 'swept expired rows'),
      'the sweep',
    );
    expect(rows).toBe(6005);
    const left = await sql(`select user_agent as name from antgate.session union all select name from antgate.api_token
      union all select address from antgate.sign_in_failure
      union all select kind from antgate.change where kind in ('old', 'new', 'credential') order by 1`);
    expect(left.map(({ name }) => name)).toEqual(['counting', 'just gone', 'just idle', 'live', 'new', 'remembered']);

    await sql(session('late', '-1h', '1h', 'null'));
    const other = openPostgres(databaseUrl);
    expect([await sweep(other.main, 300_000), await sweep(other.main, 0)]).toEqual([0, 1]);
    await other.close();
  });
});
