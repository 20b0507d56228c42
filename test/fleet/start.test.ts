import { execFileSync } from 'node:child_process';
import { chownSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openPostgres } from '../../src/store/postgres/pools.ts';
import { readRevision } from '../../src/store/read-policy.ts';
import { clientFor, ROOT, runAntgate, scratchFile, spawnAntgate } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { asPostgresUser, POSTGRES, runSql } from '../support/postgres.ts';
import { findProgram, freePort, waitFor } from '../support/programs.ts';
import { openConnection } from './postgres-faults.ts';
import { reaches, statusOf } from './probes.ts';
import { useReplicas } from './replicas.ts';

// Replicas of every version must agree on it. It is the only lock for which a migration waits more than a moment.
const MIGRATION_LOCK = '27424518786937957';

const openssl = findProgram('openssl');

describeWithPrograms('starting', { ...POSTGRES, 'OpenSSL (Debian: openssl)': openssl }, () => {
  const servers = useReplicas();
  async function spawnReplica(databaseUrl) {
    const port = await freePort();
    const args = ['--port', `${port}`, '--database-url', databaseUrl, '--policy', scratchFile(DATABASE_EXAMPLE)];
    const antgate = Object.assign(spawnAntgate(['serve', ...args]), clientFor(port));
    onTestFinished(() => antgate.stop('SIGKILL'));
    await antgate.until(async () => (await antgate.send('/healthz')).status === 200, 'antgate is alive');
    return antgate;
  }

  test('replicas that start before Postgres wait for it, and then migrate and import once', async () => {
    const databaseUrl = await servers.postgres.createDatabase();
    // Under this default, a replica that waited for the lock would not see what the first one did.
    await runSql(
      databaseUrl,
      `alter database ${databaseUrl.split('/').at(-1)} set default_transaction_isolation = serializable`,
    );
    await servers.postgres.halt();
    const relay = await servers.relayTo(databaseUrl);
    const [leaving, ...replicas] = await Promise.all([databaseUrl, relay.url, relay.url].map(spawnReplica));
    expect((await leaving.send('/readyz')).json.error.code).toBe('starting');
    expect(await statusOf(leaving, undefined, '/open')).toBe(503);
    expect(await leaving.stop()).toBe(0);
    expect(leaving.stdout.match(/waiting for the database/g)).toHaveLength(1);

    // All of them are held up at the first step of migrating, and then set off together.
    relay.down();
    await servers.postgres.start();
    const blocker = await openConnection(databaseUrl);
    await blocker.query(`select pg_advisory_lock(${MIGRATION_LOCK})`);
    relay.heal();
    await waitFor(
      async () => (await runSql(databaseUrl, 'select from pg_locks where not granted')).length === 2,
      'both',
    );
    await blocker.end();
    await reaches(replicas, undefined, '/open', 200);
    expect(await Promise.all(replicas.map((antgate) => antgate.stop()))).toEqual([0, 0]);
    const output = replicas.map(({ stdout, stderr }) => stdout + stderr).join('');
    for (const once of [/migrated the database/g, /imported the policy file/g, /shown only once/g]) {
      expect(output.match(once)).toHaveLength(1);
    }
    expect(await runSql(databaseUrl, 'select from antgate.migration')).toHaveLength(
      readdirSync(join(ROOT, 'sql')).length,
    );
  });

  test('a newer schema is refused by name, but does not stop a replica that is running', async () => {
    const running = await servers.serve();
    await running.sql(`insert into antgate.migration (version, name) values (999, '999-future.sql');
      insert into antgate.menu (pattern) values ('/later')`);
    const refused = await runAntgate(['serve', '--port', '0', '--database-url', running.databaseUrl]);
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringMatching(/version 999, newer .* upgrade antgate/) });
    await reaches(running, undefined, '/later', 401);
  });

  test('a database that does not exist ends the start, and its password is not shown', async () => {
    const url = `postgres://postgres:hush@127.0.0.1:${servers.postgres.port}/absent`;
    const { code, stdout, stderr } = await runAntgate(['serve', '--port', '0', '--database-url', url]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('"absent" does not exist')]);
    expect(stdout + stderr).not.toContain('hush');
  });

  test('a standby, which could lag without limit, is never decided from', async () => {
    const { databaseUrl } = await servers.serve();
    const standby = await servers.postgres.startStandby();
    onTestFinished(() => standby.stop('SIGQUIT'));
    const url = Object.assign(new URL(databaseUrl), { port: standby.port }).href;

    const antgate = await spawnReplica(url);
    expect(await statusOf(antgate, undefined, '/open')).toBe(503);
    await runSql(url, 'select pg_promote()');
    await reaches(antgate, undefined, '/open', 200);
  });

  describe('TLS', () => {
    const file = (name) => join(servers.postgres.folder, name);
    let database = '';
    const urlWith = (host, query) =>
      `postgres://postgres@${host}:${servers.postgres.port}/${database}?${query.replace(/\w+\.(crt|key)/g, file)}`;
    beforeAll(async () => {
      for (const name of ['localhost', 'postgres']) {
        const key = [
          '-newkey',
          'ec',
          '-pkeyopt',
          'ec_paramgen_curve:prime256v1',
          '-nodes',
          '-keyout',
          file(`${name}.key`),
        ];
        execFileSync(openssl, ['req', '-x509', ...key, '-subj', `/CN=${name}`, '-out', file(`${name}.crt`)], {
          stdio: 'ignore',
        });
        const { uid, gid } = asPostgresUser();
        if (uid) chownSync(file(`${name}.key`), uid, gid);
      }
      const plain = await servers.serve();
      await plain.stop();
      database = plain.databaseUrl.split('/').at(-1);
      const rules = [
        `hostssl ${database} all all trust clientcert=verify-full`,
        `host ${database} all all reject`,
        'host all all all trust',
      ];
      writeFileSync(file('data/pg_hba.conf'), `${rules.join('\n')}\n`);
      const settings = {
        ssl: 'on',
        ssl_cert_file: file('localhost.crt'),
        ssl_key_file: file('localhost.key'),
        ssl_ca_file: file('postgres.crt'),
      };
      for (const [name, value] of Object.entries(settings)) await plain.sql(`alter system set ${name} = '${value}'`);
      await servers.postgres.halt();
      await servers.postgres.start();
    });
    const CLIENT = 'sslcert=postgres.crt&sslkey=postgres.key';

    test.each([
      ['127.0.0.1', `sslmode=require&${CLIENT}`, 'connects'],
      ['127.0.0.1', `sslmode=prefer&${CLIENT}`, 'connects'],
      ['127.0.0.1', `sslmode=verify-ca&sslrootcert=localhost.crt&${CLIENT}`, 'connects'],
      ['127.0.0.1', `sslmode=verify-full&sslrootcert=localhost.crt&${CLIENT}`, 'database_refused: .*does not match'],
      ['127.0.0.1', `sslmode=require&sslrootcert=postgres.crt&${CLIENT}`, 'database_refused: .*self.signed'],
      ['localhost', `sslmode=verify-full&${CLIENT}`, 'database_refused: .*self.signed'],
      ['127.0.0.1', 'sslmode=require', 'database_refused: .*client certificate'],
      ['127.0.0.1', 'sslmode=disable', 'database_refused: .*no encryption'],
      ['127.0.0.1', 'sslmode=verify-ca&sslrootcert=absent.crt', 'bad_database_url: .*absent.crt'],
    ])('%s with %s: %s', async (host, query, outcome) => {
      const connect = async () => {
        const opened = openPostgres(urlWith(host, query));
        await readRevision(opened.main).finally(() => opened.close());
        return 'connects';
      };
      expect(await connect().catch(({ code, message }) => `${code}: ${message}`)).toMatch(new RegExp(`^${outcome}`));
    });

    test('a server runs on verify-full with a client certificate, its listener included', async () => {
      const databaseUrl = urlWith('localhost', `sslmode=verify-full&sslrootcert=localhost.crt&${CLIENT}`);
      const antgate = await servers.serve({ databaseUrl });
      await reaches(antgate, await antgate.signIn('user'), '/user/x', 200);
      const listening = `select from pg_stat_activity join pg_stat_ssl using (pid) where ssl and query like 'listen %'`;
      await waitFor(async () => (await antgate.sql(listening)).length === 1, 'the listener');
      expect(antgate.stderr).toBe('');
    });
  });
});
