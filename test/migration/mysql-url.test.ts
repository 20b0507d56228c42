import { afterAll, beforeAll, expect, test } from 'vitest';
import { connectToLegacy } from '../../src/migration/legacy-connection.ts';
import { makeCertificates, OPENSSL } from '../support/certificates.ts';
import { MARIADB, runMysql, startMariadb } from '../support/mariadb.ts';
import { describeWithPrograms } from '../support/needs.ts';

async function outcomeOf(url) {
  try {
    const source = await connectToLegacy(url, undefined);
    return (await source.query("show session status like 'Ssl_version'").finally(source.close)).rows[0][1] || 'plain';
  } catch ({ code, message }) {
    return `${code}: ${message}`;
  }
}

describeWithPrograms('a MySQL URL', { ...MARIADB, ...OPENSSL }, () => {
  let [secure, plain, resolve] = [];
  beforeAll(async () => {
    ({ resolve } = makeCertificates('IP:127.0.0.1'));
    secure = await startMariadb(['--ssl-cert=server.crt', '--ssl-key=server.key', '--ssl-ca=ca.crt'].map(resolve));
    plain = await startMariadb(['--skip-ssl']);
    await runMysql(
      `mysql://root@127.0.0.1:${secure.port}/mysql`,
      'create user client@localhost require x509; grant select on *.* to client@localhost',
    );
  });
  afterAll(() => Promise.all([secure?.stop(), plain?.stop()]));

  // The certificate names 127.0.0.1, and not localhost.
  test.each([
    ['', '^plain'],
    ['useSSL=false&useUnicode=true&characterEncoding=UTF-8&serverTimezone=UTC&allowPublicKeyRetrieval=true', '^plain'],
    ['ssl-mode=DISABLED&charset=utf8mb4', '^plain'],
    ['ssl-mode=PREFERRED', '^TLS'],
    ['ssl-mode=REQUIRED', '^TLS'],
    ['sslMode=required', '^TLS'],
    ['useSSL=true&verifyServerCertificate=false', '^TLS'],
    ['requireSSL=true', '^TLS'],
    ['tls=skip-verify', '^TLS'],
    ['ssl={"rejectUnauthorized":false}', '^TLS'],
    ['ssl={"rejectUnauthorized":true}', 'certificate'],
    ['ssl=Amazon RDS', 'certificate'],
    ['ssl={"verifyIdentiy":true}', 'did you mean "verifyIdentity"'],
    ['ssl=true', 'certificate'],
    ['sslaccept=strict', 'certificate'],
    ['useSSL=true&verifyServerCertificate=true', 'certificate'],
    ['ssl-mode=VERIFY_CA', 'certificate'],
    ['ssl-mode=REQUIRED&ssl-ca=other.crt', 'certificate'],
    ['ssl-mode=VERIFY_CA&ssl-ca=ca.crt', '^TLS', 'root@localhost'],
    ['ssl-mode=VERIFY_IDENTITY&ssl-ca=ca.crt', '^TLS'],
    ['sslMode=verify-full&serverSslCert=ca.crt', 'does not match', 'root@localhost'],
    ['ssl-ca=ca.crt&ssl-crl=revoked.crl', 'revoked'],
    ['enabledTLSProtocols=TLSv1.2', '^TLSv1.2'],
    ['ssl-cert=client.crt&ssl-key=client.key', '^TLS', 'client@127.0.0.1'],
    ['useSSL=true', 'Access denied', 'client@127.0.0.1'],
    ['useSSL=false&requireSSL=true', 'requireSSL needs TLS, which useSSL turns off'],
    ['trustCertificateKeyStoreUrl=file:store.jks', 'trustCertificateKeyStoreUrl is not supported'],
    ['ssl-mod=REQUIRED', 'did you mean "ssl-mode"'],
    ['ssl-mode=REQUIRE_D', 'did you mean "REQUIRED"'],
    ['useSSL=ture', 'did you mean "true"'],
    ['useUnicode=true&amp;useSSL=true', 'did you mean|not supported'],
  ])('?%s: %s', async (query, outcome, who = 'root@127.0.0.1') => {
    expect(await outcomeOf(`mysql://${who}:${secure.port}/mysql?${resolve(query)}`)).toMatch(new RegExp(outcome));
  });

  test.each([
    ['ssl-mode=PREFERRED', '^plain'],
    ['ssl-mode=REQUIRED', 'does not support secure'],
    ['useSSL=true', 'does not support secure'],
  ])('?%s to a server with no TLS: %s', async (query, outcome) => {
    expect(await outcomeOf(`mariadb://root@127.0.0.1:${plain.port}/mysql?${query}`)).toMatch(new RegExp(outcome));
  });
});
