import { connect, isIP } from 'node:net';
import type { ConnectionOptions, SslOptions } from 'mysql2/promise';
import { didYouMean } from '../base/suggest.ts';
import {
  choiceOf,
  type GivenOption,
  pemOf,
  refuseIfMistaken,
  revocationListsOf,
  splitUrl,
  TLS_VERSIONS,
} from '../store/url-options.ts';

/** From the weakest up. */
const MODES = ['DISABLED', 'PREFERRED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'] as const;
type Mode = (typeof MODES)[number];

const onOrOff = (on: Mode | null, off: Mode | null) => ({ true: on, 1: on, yes: on, false: off, 0: off, no: off });

/** How the mysql client, JDBC's drivers and others ask for TLS. Null asks for nothing. */
const SWITCHES: Readonly<Record<string, Readonly<Record<string, Mode | null>>>> = {
  'ssl-mode': {
    ...Object.fromEntries(MODES.map((mode) => [mode, mode])),
    disable: 'DISABLED',
    prefer: 'PREFERRED',
    trust: 'REQUIRED',
    require: 'REQUIRED',
    'verify-ca': 'VERIFY_CA',
    'verify-full': 'VERIFY_IDENTITY',
  },
  useSSL: onOrOff('REQUIRED', 'DISABLED'),
  requireSSL: onOrOff('REQUIRED', null),
  verifyServerCertificate: onOrOff('VERIFY_CA', null),
  trustServerCertificate: onOrOff(null, 'VERIFY_IDENTITY'),
  'ssl-verify-server-cert': onOrOff('VERIFY_IDENTITY', null),
  ssl: onOrOff('VERIFY_IDENTITY', 'DISABLED'),
  tls: { ...onOrOff('VERIFY_IDENTITY', 'DISABLED'), 'skip-verify': 'REQUIRED', preferred: 'PREFERRED' },
  sslaccept: { strict: 'VERIFY_IDENTITY', accept_invalid_certs: 'REQUIRED' },
};

type Detail = readonly [implied: Mode, read: (option: GivenOption) => SslOptions];
const AUTHORITIES: Detail = ['VERIFY_CA', (option) => ({ ca: pemOf(option, 'CERTIFICATE') })];
const VERSIONS: Detail = ['REQUIRED', versionsOf];

const DETAILS: Readonly<Record<string, Detail>> = {
  'ssl-ca': AUTHORITIES,
  sslrootcert: AUTHORITIES,
  serverSslCert: AUTHORITIES,
  'ssl-crl': ['VERIFY_CA', (option) => ({ crl: revocationListsOf(option) })],
  'ssl-cert': ['REQUIRED', (option) => ({ cert: pemOf(option, 'CERTIFICATE') })],
  'ssl-key': ['REQUIRED', (option) => ({ key: pemOf(option, 'PRIVATE KEY') })],
  'ssl-cipher': ['REQUIRED', ({ value }) => ({ ciphers: value })],
  'tls-version': VERSIONS,
  tlsVersions: VERSIONS,
  enabledTLSProtocols: VERSIONS,
};

/** Those that the driver reads by itself. */
const DRIVER_OPTIONS = `charset charsetNumber compress connectAttributes connectTimeout dateStrings decimalNumbers
  enableKeepAlive keepAliveInitialDelay flags localAddress maxAllowedPacket socketPath timezone typeCast jsonStrings
  password1 password2 password3 passwordSha1 insecureAuth enableCleartextPlugin allowPublicKeyRetrieval serverPublicKey
  disableEval`.split(/\s+/);
const DRIVER_TLS_OPTIONS =
  'ca cert key passphrase crl ciphers minVersion maxVersion rejectUnauthorized verifyIdentity'.split(' ');
const SECURITY_OPTIONS = [...Object.keys(SWITCHES), ...Object.keys(DETAILS)];

export interface MysqlSource {
  readonly config: ConnectionOptions;
  /** Whether plain text will do when the server has no TLS. */
  readonly mayFallBack: boolean;
}

/** Of several options that ask for TLS, the strictest counts. No message quotes the password. */
export function readMysqlUrl(written: string, password: string | undefined): MysqlSource {
  const { base, options } = splitUrl(written);
  const url = new URL(base);
  if (url.host.includes(',')) throw new Error('it names several hosts; give one');
  const asked: { mode: Mode; by: string }[] = [];
  let ssl: SslOptions = {};
  let profile: string | undefined;
  for (const option of options) {
    const { name, value } = option;
    const [choices, detail] = [entryFor(name, SWITCHES), entryFor(name, DETAILS)];
    if (name === 'ssl' && value.startsWith('{')) {
      const given = driverTlsOf(value);
      const verifying = given.verifyIdentity ? 'VERIFY_IDENTITY' : 'VERIFY_CA';
      asked.push({ mode: given.rejectUnauthorized === false ? 'REQUIRED' : verifying, by: name });
      ssl = { ...ssl, ...given };
    } else if (name === 'ssl' && value === 'Amazon RDS') profile = value;
    else if (choices) {
      const mode = choices[choiceOf(option, Object.keys(choices))];
      if (mode) asked.push({ mode, by: name });
    } else if (detail) {
      asked.push({ mode: detail[0], by: name });
      ssl = { ...ssl, ...detail[1](option) };
    } else if (name === 'user') url.username ||= encodeURIComponent(value);
    else if (name === 'password') url.password ||= encodeURIComponent(value);
    else if (DRIVER_OPTIONS.includes(name)) url.searchParams.set(name, value);
    else refuseIfMistaken(option, SECURITY_OPTIONS);
  }
  if (password !== undefined) url.password = encodeURIComponent(password);
  if (profile) {
    if (asked[0]) throw new Error(`${asked[0].by} cannot be combined with ssl=${profile}`);
    return { config: { uri: url.href, ssl: profile }, mayFallBack: false };
  }
  const mode = strictestOf(asked);
  if (mode === 'DISABLED') return { config: { uri: url.href }, mayFallBack: false };
  const verifyIdentity = mode === 'VERIFY_IDENTITY';
  const config = { uri: url.href, ssl: { ...ssl, rejectUnauthorized: mode.startsWith('VERIFY'), verifyIdentity } };
  return { config: { ...config, ...(verifyIdentity && socketNamingAddress(url)) }, mayFallBack: mode === 'PREFERRED' };
}

/** `ssl-mode`, `sslMode` and `ssl_mode` are one option. */
function entryFor<Entry>(name: string, table: Readonly<Record<string, Entry>>): Entry | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  return Object.entries(table).find(([known]) => plain(known) === plain(name))?.[1];
}

function strictestOf(asked: readonly { mode: Mode; by: string }[]): Mode {
  const sorted = asked.toSorted((a, b) => MODES.indexOf(a.mode) - MODES.indexOf(b.mode));
  const [weakest, strictest] = [sorted[0], sorted.at(-1)];
  if (weakest?.mode === 'DISABLED' && strictest && strictest.mode !== 'DISABLED') {
    throw new Error(`${strictest.by} needs TLS, which ${weakest.by} turns off`);
  }
  return strictest?.mode ?? 'DISABLED';
}

function versionsOf({ name, value }: GivenOption): SslOptions {
  const listed = value.split(',').map((version) => choiceOf({ name, value: version.trim() }, TLS_VERSIONS));
  const sorted = TLS_VERSIONS.filter((version) => listed.includes(version));
  return { minVersion: sorted[0] as string, maxVersion: sorted.at(-1) as string };
}

function driverTlsOf(json: string): SslOptions {
  let given: SslOptions;
  try {
    given = JSON.parse(json);
  } catch {
    throw new Error('ssl is not valid JSON');
  }
  const unknown = Object.keys(given).find((key) => !DRIVER_TLS_OPTIONS.includes(key));
  if (unknown !== undefined) throw new Error(`ssl has no key ${unknown}${didYouMean(unknown, DRIVER_TLS_OPTIONS)}`);
  return given;
}

/** For an address the driver tells Node no name, and Node would match the certificate against "localhost". */
function socketNamingAddress({ hostname, port, searchParams }: URL): ConnectionOptions {
  const host = hostname.replace(/^\[|\]$/g, '');
  if (!isIP(host) || searchParams.has('socketPath')) return {};
  return { stream: () => Object.assign(connect(Number(port || 3306), host), { _host: host }) };
}
