import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { messageOf } from '../../base/errors.ts';
import { choiceOf, type GivenOption, pemOf, revocationListsOf, TLS_VERSIONS } from '../url-options.ts';
import { isFromUrl, type PostgresOptions } from './options.ts';

const MODES = ['disable', 'allow', 'prefer', 'require', 'no-verify', 'verify-ca', 'verify-full'] as const;
type Mode = (typeof MODES)[number];

export interface Tls {
  readonly ssl: ConnectionOptions;
  /** What asked for it, for messages. */
  readonly because: string;
}

/** Null for plain text. The driver's own reading differs from psql's, and knows few of the options. */
export function tlsOf(options: PostgresOptions, overSocket: boolean): Tls | null {
  const chosen = modeOf(options, overSocket);
  if (chosen === null) return null;
  const { mode, by } = chosen;
  const { sslrootcert, sslcrl, ssl_min_protocol_version: least, ssl_max_protocol_version: most } = options;
  if (sslrootcert?.value === 'system' && mode !== 'verify-full') {
    throw new Error(`${sslrootcert.name}=system needs sslmode=verify-full, as anyone can get a public certificate`);
  }
  if (mode === 'verify-ca' && !sslrootcert && isFromUrl(by)) throw new Error('sslmode=verify-ca needs sslrootcert');
  const verifies = mode.startsWith('verify') || sslrootcert !== undefined;
  if (sslcrl && !verifies) throw new Error(`${sslcrl.name} needs sslrootcert, or sslmode=verify-full`);

  const ssl: ConnectionOptions = {
    rejectUnauthorized: verifies,
    ...(sslrootcert && mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
    ...(sslrootcert && authoritiesOf(sslrootcert)),
    ...(sslcrl && { crl: revocationListsOf(sslcrl) }),
    ...(least && { minVersion: choiceOf(least, TLS_VERSIONS) }),
    ...(most && { maxVersion: choiceOf(most, TLS_VERSIONS) }),
    ...clientCertificateOf(options),
  };
  try {
    createSecureContext(ssl);
  } catch (error) {
    throw new Error(`sslcert, sslkey, sslpassword or sslcrl is wrong: ${messageOf(error)}`);
  }
  const root = sslrootcert && sslrootcert !== by ? ` and ${show(sslrootcert)}` : '';
  return { ssl, because: show(by) + root };
}

function modeOf(options: PostgresOptions, overSocket: boolean): { mode: Mode; by: GivenOption } | null {
  const stated = statedMode(options);
  // "allow" asks for nothing, and is met by plain text as well as by TLS.
  const isOff = stated?.mode === 'disable' || (stated?.mode === 'allow' && !isFromUrl(stated.by));
  const demand = demandOf(options);
  if (stated && !isOff) return stated;
  if (stated && demand && (isFromUrl(stated.by) || !isFromUrl(demand.by)) && stated.mode === 'disable') {
    throw new Error(`${show(demand.by)} needs TLS, which ${show(stated.by)} turns off`);
  }
  if (isFromUrl(stated?.by)) return null;
  // Of the environment, these are for whichever connections use TLS at all.
  const counts = (option: GivenOption | undefined) => option && (isFromUrl(option) || (!stated && !overSocket));
  const file = [options.sslrootcert, options.sslcrl, options.sslcert, options.sslkey].find(counts);
  if (file) return { mode: 'verify-full', by: file };
  const version = options.ssl_min_protocol_version;
  return demand ?? (version && isFromUrl(version) ? { mode: 'require', by: version } : null);
}

function statedMode({ sslmode, ssl, uselibpqcompat }: PostgresOptions): { mode: Mode; by: GivenOption } | null {
  const short = ssl && { mode: shortMode(ssl), by: ssl };
  if (!sslmode || (short && !isFromUrl(sslmode))) return short ?? null;
  const mode = choiceOf(sslmode, MODES);
  if (mode === 'disable' && short && short.mode !== 'disable') {
    throw new Error(`${show(short.by)} needs TLS, which ${show(sslmode)} turns off`);
  }
  const asTheDriver = uselibpqcompat && choiceOf(uselibpqcompat, ['true', 'false']) === 'false';
  return { mode: asTheDriver && mode !== 'disable' && mode !== 'no-verify' ? 'verify-full' : mode, by: sslmode };
}

function shortMode(ssl: GivenOption): Mode {
  const choice = choiceOf(ssl, ['true', '1', 'false', '0', ...MODES]);
  if (choice === 'true' || choice === '1') return 'verify-full';
  return choice === 'false' || choice === '0' ? 'disable' : choice;
}

/** An option that cannot be met without TLS. */
function demandOf({
  sslnegotiation,
  channel_binding,
  requiressl,
}: PostgresOptions): { mode: Mode; by: GivenOption } | null {
  if (sslnegotiation?.value === 'direct') return { mode: 'verify-full', by: sslnegotiation };
  if (channel_binding?.value.toLowerCase() === 'require') return { mode: 'require', by: channel_binding };
  return requiressl && choiceOf(requiressl, ['0', '1']) === '1' ? { mode: 'require', by: requiressl } : null;
}

/** "system" is OpenSSL's SSL_CERT_FILE, as in psql, or else the authorities that Node trusts. */
function authoritiesOf(root: GivenOption): ConnectionOptions {
  const file = root.value === 'system' ? { name: 'SSL_CERT_FILE', value: process.env.SSL_CERT_FILE ?? '' } : root;
  return file.value ? { ca: pemOf(file, 'CERTIFICATE') } : {};
}

function clientCertificateOf({ sslcert, sslkey, sslpassword, sslcertmode }: PostgresOptions): ConnectionOptions {
  if (sslcertmode?.value.toLowerCase() === 'disable') return {};
  if (sslcert && !sslkey) throw new Error(`${sslcert.name} needs sslkey`);
  return {
    ...(sslcert && { cert: pemOf(sslcert, 'CERTIFICATE') }),
    ...(sslkey && { key: pemOf(sslkey, 'PRIVATE KEY') }),
    ...(sslpassword && { passphrase: sslpassword.value }),
  };
}

function show({ name, value }: GivenOption): string {
  return `${name}=${value}`;
}
