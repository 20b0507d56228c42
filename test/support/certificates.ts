import { execFileSync } from 'node:child_process';
import { chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, scratchFolder } from './programs.ts';

const openssl = findProgram('openssl');

export const OPENSSL = { 'OpenSSL (Debian: openssl)': openssl };

/**
 * Makes the authorities ca.crt and other.crt. The first signs server.crt, for `serverName` such as `DNS:localhost`, and
 * client.crt, whose key is also in locked.key under the password "hush". revoked.crl revokes the server; empty.crl nothing.
 * `resolve` turns those names in a text into paths. `owner` is given server.key.
 */
export function makeCertificates(serverName, owner = {}) {
  const folder = scratchFolder('certificates');
  const run = (line) => execFileSync(openssl, line.split(' '), { cwd: folder, stdio: 'pipe' });
  const make = (name, more = '') =>
    run(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.crt${more}`,
    );
  const signed = ' -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE';
  make('ca');
  make('other');
  make('server', `${signed} -addext subjectAltName=${serverName}`);
  make('client', signed);
  run('pkey -in client.key -aes128 -passout pass:hush -out locked.key');
  writeFileSync(join(folder, 'index'), '');
  writeFileSync(
    join(folder, 'ca.cnf'),
    '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=1\n',
  );
  const asAuthority = 'ca -config ca.cnf -cert ca.crt -keyfile ca.key';
  run(`${asAuthority} -gencrl -out empty.crl`);
  run(`${asAuthority} -revoke server.crt`);
  run(`${asAuthority} -gencrl -out revoked.crl`);
  if (owner.uid) chownSync(join(folder, 'server.key'), owner.uid, owner.gid);
  return { resolve: (text) => text.replace(/\w+\.(?:crt|key|crl)\b/g, (name) => join(folder, name)) };
}
