import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { connectToLegacy } from '../../../src/migration/legacy-connection.ts';
import { sql } from '../../../src/store/kysely.ts';
import { openPostgres } from '../../../src/store/postgres/pools.ts';
import { makeCertificates, OPENSSL } from '../../support/certificates.ts';
import { describeWithPrograms } from '../../support/needs.ts';
import { asPostgresUser, POSTGRES, runSql, startPostgres } from '../../support/postgres.ts';

const HOW = `select case when ssl then version else 'plain' end as how from pg_stat_ssl where pid = pg_backend_pid()`;

async function asDatabase(url) {
  const database = openPostgres(url);
  const { rows } = await sql.raw(HOW).execute(database.main).finally(database.close);
  return rows[0].how;
}

async function asSource(url, password = undefined) {
  const source = await connectToLegacy(url, password);
  return (await source.query(HOW).finally(source.close)).rows[0][0];
}

const outcomeOf = (attempt) => attempt.catch(({ code, message }) => `${code}: ${message}`);

describeWithPrograms('a Postgres URL', { ...POSTGRES, ...OPENSSL }, () => {
  let [postgres, resolve] = [];
  beforeAll(async () => {
    ({ resolve } = makeCertificates('DNS:localhost', asPostgresUser()));
    const [ssl_cert_file, ssl_key_file, ssl_ca_file] = ['server.crt', 'server.key', 'ca.crt'].map(resolve);
    postgres = await startPostgres({ ssl: 'on', ssl_cert_file, ssl_key_file, ssl_ca_file });
    await runSql(
      `postgres://postgres@127.0.0.1:${postgres.port}/postgres`,
      `create role scram login password 'hush'; create role clear login password 'hush'; create role client login;
       set password_encryption = md5; create role md5 login password 'hush'`,
    );
    const rules = ['scram all scram-sha-256', 'clear all password', 'md5 all md5', 'postgres all trust'];
    writeFileSync(
      join(postgres.folder, 'data/pg_hba.conf'),
      `local all all trust\nhostssl all client all cert\n${rules.map((rule) => `host all ${rule}\n`).join('')}`,
    );
    await postgres.halt();
    await postgres.start();
  });
  afterAll(() => postgres?.stop());
  afterEach(() => vi.unstubAllEnvs());

  // The certificate names localhost, and not 127.0.0.1.
  test.each([
    ['', '', '^plain'],
    ['schema=public&pgbouncer=true&connection_limit=1&pool=5&connect_timeout=5&target_session_attrs=any', '', '^plain'],
    ['sslmode=disable&gssencmode=disable&sslcompression=0', 'PGSSLMODE=require PGSSLROOTCERT=ca.crt', '^plain'],
    ['', 'PGSSLMODE=allow', '^plain'],
    ['', 'PGSSLMODE=require', '^TLS'],
    ['', 'PGREQUIRESSL=1', '^TLS'],
    ['requiressl=1', 'PGSSLMODE=disable', '^TLS'],
    ['sslmode=no-verify', '', '^TLS'],
    ['ssl=no-verify', '', '^TLS'],
    ['ssl=false', '', '^plain'],
    ['ssl=true', 'PGSSLMODE=disable', 'certificate.*ssl=true'],
    ['ssl=true&sslmode=disable', '', 'ssl=true needs TLS'],
    ['sslmode=require&uselibpqcompat=true', '', '^TLS'],
    ['sslmode=require&uselibpqcompat=false', '', 'certificate'],
    ['', 'PGSSLMODE=verify-full', 'certificate.*PGSSLMODE=verify-full'],
    ['sslmode=verify-full', 'NODE_TLS_REJECT_UNAUTHORIZED=0', 'certificate'],
    ['sslmode=require', 'PGSSLROOTCERT=other.crt', 'certificate.*PGSSLROOTCERT'],
    ['sslmode=require', 'PGSSLROOTCERT=ca.crt', '^TLS'],
    ['sslmode=prefer&sslrootcert=other.crt', '', 'certificate'],
    ['sslmode=verify-ca&sslrootcert=ca.crt', 'PGSSLROOTCERT=other.crt', '^TLS'],
    ['', 'PGSSLMODE=verify-full PGSSLROOTCERT=ca.crt', 'does not match'],
    ['host=localhost', 'PGSSLMODE=verify-full PGSSLROOTCERT=ca.crt', '^TLS'],
    ['', 'PGSSLROOTCERT=other.crt', 'certificate'],
    ['sslmode=verify-ca', '', 'needs sslrootcert'],
    ['sslmode=require&sslrootcert=/dev/null', '', 'sslrootcert /dev/null holds no CERTIFICATE'],
    ['host=localhost&sslrootcert=system', '', 'certificate.*sslrootcert=system'],
    ['host=localhost&sslrootcert=system', 'SSL_CERT_FILE=ca.crt', '^TLS'],
    ['sslrootcert=system', 'SSL_CERT_FILE=ca.crt', 'does not match'],
    ['sslmode=require&sslrootcert=system', '', 'needs sslmode=verify-full'],
    ['sslmode=verify-ca&sslrootcert=ca.crt&sslcrl=empty.crl', '', '^TLS'],
    ['sslmode=verify-ca&sslrootcert=ca.crt', 'PGSSLCRL=revoked.crl', 'revoked'],
    ['sslmode=require&sslcrl=revoked.crl', '', 'sslcrl needs sslrootcert'],
    ['sslmode=require&ssl_max_protocol_version=TLSv1.2', '', '^TLSv1.2'],
    ['sslmode=require&ssl_max_protocol_version=TLSv1.2', 'PGSSLMINPROTOCOLVERSION=TLSv1.3', 'SSL'],
    ['user=client&sslmode=require', 'PGSSLCERT=client.crt PGSSLKEY=client.key', '^TLS'],
    ['user=client&sslmode=require&sslcert=client.crt&sslkey=locked.key&sslpassword=hush', '', '^TLS'],
    ['user=client&sslmode=require&sslcert=client.crt&sslkey=locked.key', '', 'sslpassword'],
    ['user=client&sslmode=require&sslcert=client.crt&sslkey=client.key&sslcertmode=disable', '', 'client certificate'],
    ['user=scram&sslmode=require&channel_binding=require', '', '^TLS'],
    ['user=scram&channel_binding=require', '', '^TLS'],
    ['user=scram&channel_binding=prefer', '', '^plain'],
    ['user=scram&sslmode=disable&channel_binding=require', '', 'channel_binding=require needs TLS'],
    ['user=clear&sslmode=require&channel_binding=require', '', 'channel_binding=require .* password'],
    ['user=md5&sslmode=require', 'PGCHANNELBINDING=require', 'PGCHANNELBINDING=require .* md5'],
    ['sslmode=require&channel_binding=require', '', 'did not authenticate'],
    ['user=scram&require_auth=scram-sha-256', '', '^plain'],
    ['user=md5&require_auth=!password,!none', '', '^plain'],
    ['user=clear&require_auth=!password', '', 'require_auth does not allow'],
    ['user=scram&require_auth=none', '', 'require_auth does not allow'],
    ['', 'PGREQUIREAUTH=scram-sha-256', 'did not authenticate, which PGREQUIREAUTH'],
    ['require_auth=scram-sha256', '', 'did you mean "scram-sha-256"'],
    ['gssencmode=require', '', 'gssencmode is not supported'],
    ['requirepeer=postgres', '', 'requirepeer is not supported'],
    ['sslcertmode=require', '', 'sslcertmode is not supported'],
    ['sslsni=0', '', 'sslsni is not supported'],
    ['sslfactory=x', '', 'sslfactory is not supported'],
    ['useSSL=true', '', 'useSSL is not supported'],
    ['dbname=another', '', 'dbname is not supported'],
    ['', 'PGSSLCRLDIR=/etc', 'PGSSLCRLDIR is not supported'],
    ['', 'PGSERVICE=production', 'PGSERVICE is not supported'],
    ['', 'PGHOSTADDR=127.0.0.1', 'PGHOSTADDR is not supported'],
    ['sslmod=require', '', 'sslmod .* did you mean "sslmode"'],
    ['sslMode=require', '', 'did you mean "sslmode"'],
    ['chanel_binding=require', '', 'did you mean "channel_binding"'],
    ['sslmode=verify_full', '', 'did you mean "verify-full"'],
    ['sslmode=', '', 'sslmode must be one of'],
    ['', 'PGSSLMODE=required', 'PGSSLMODE .* did you mean "require"'],
    ['', 'PGSSL_MODE=require', 'PGSSL_MODE .* did you mean "PGSSLMODE"'],
    ['sslmode=require', 'PGSSL_MODE=require', '^TLS'],
    ['application_name=a?sslmode=require', '', 'only "&"'],
    ['application_name=a#&sslmode=require', '', '%23'],
    ['host=127.0.0.1,localhost', '', 'several hosts'],
  ])('?%s with %j: %s', async (query, variables, outcome) => {
    for (const pair of variables.split(' ').filter(Boolean)) vi.stubEnv(...resolve(pair).split('='));
    const url = `postgres://postgres:hush@127.0.0.1:${postgres.port}/postgres?${resolve(query)}`;
    for (const seen of [await outcomeOf(asDatabase(url)), await outcomeOf(asSource(url))]) {
      expect(seen).toMatch(new RegExp(outcome));
      expect(seen).not.toMatch(/hush|database_unavailable/);
    }
  });

  test.each([
    ['postgres://u:hush@127.0.0.1:1,127.0.0.1:2/db', 'several hosts'],
    ['postgres://u:hush@localhost,127.0.0.1/db', 'several hosts'],
    ['postgres://u:hush@127.0.0.1:1/db&sslmode=require', 'must begin with "?"'],
    ['postgres://localhost:1?hush_key@127.0.0.1/db', '%3F'],
  ])('%s is refused', async (url, cause) => {
    const seen = await outcomeOf(asDatabase(url));
    expect(seen).toContain(cause);
    expect(seen).not.toContain('hush');
  });

  test('a socket, variables and a password with odd characters work', async () => {
    const { folder, port } = postgres;
    vi.stubEnv('PGSSLROOTCERT', resolve('ca.crt'));
    expect(await asDatabase(`postgres://postgres:a,b%@/postgres?host=${folder}&port=${port}`)).toBe('plain');
    expect(await asDatabase(`postgresql://postgres@${encodeURIComponent(folder)}:${port}`)).toBe('plain');
    expect(await asSource(`postgres://scram:wrong@localhost:${port}/postgres`, 'hush')).toMatch(/^TLS/);
    const variables = {
      PGHOST: 'localhost',
      PGPORT: port,
      PGUSER: 'scram',
      PGPASSWORD: 'hush',
      PGDATABASE: 'postgres',
    };
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, `${value}`);
    expect(await asDatabase('postgres://')).toMatch(/^TLS/);
  });

  test('a server that asks for a method which is not allowed is never sent the password', async () => {
    const ASK_FOR_CLEAR_TEXT = Buffer.from('520000000800000003', 'hex');
    let heard = null;
    const server = createServer((socket) => {
      heard = new Promise((done) => {
        let text = '';
        socket.once('data', () => socket.write(ASK_FOR_CLEAR_TEXT)).on('error', () => {});
        socket.on('data', (bytes) => {
          text += bytes;
          if (text.includes('hush')) socket.destroy();
        });
        socket.on('close', () => done(text));
      });
    });
    await new Promise((done) => server.listen(0, '127.0.0.1', done));
    onTestFinished(() => server.close());
    await outcomeOf(asDatabase(`postgres://u:hush@127.0.0.1:${server.address().port}/db?require_auth=scram-sha-256`));
    expect(await heard).not.toContain('hush');
  });
});
