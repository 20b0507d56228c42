import pg from 'pg';
import { AntgateError, messageOf } from '../../base/errors.ts';
import { choiceOf, type GivenOption, splitUrl } from '../url-options.ts';
import { AUTH_METHODS, type AuthDemands, type PostgresConfig } from './client.ts';
import { DRIVER_OPTIONS, gatherOptions, type OptionName, type PostgresOptions } from './options.ts';
import { tlsOf } from './tls.ts';

/** What the driver cannot do: the values that ask for none of it, and what to do instead. */
const UNSUPPORTED: Partial<Record<OptionName, { harmless: readonly string[]; instead: string }>> = {
  gssencmode: { harmless: ['disable', 'prefer'], instead: 'use sslmode=verify-full' },
  sslcertmode: { harmless: ['disable', 'allow'], instead: 'use sslmode=verify-full to be sure of the server' },
  sslsni: { harmless: ['1'], instead: "the host's name is always sent" },
  sslcrldir: { harmless: [], instead: 'put the lists in one file, and name it in sslcrl' },
  requirepeer: { harmless: [], instead: "protect the socket by its folder's permissions" },
  service: { harmless: [], instead: "write the service's settings in the URL" },
  hostaddr: { harmless: [], instead: 'name the server as the host' },
  passfile: { harmless: [], instead: 'name the file in PGPASSFILE' },
  replication: { harmless: ['0', 'false', 'off', 'no'], instead: 'antgate needs an ordinary connection' },
};

const ONE_HOST = 'it names several hosts; give one name that always leads to the primary';

/** Reads a URL and the PG* variables as psql does, or refuses them. No message quotes the password. */
export function readPostgresUrl(url: string, what = 'the database URL'): PostgresConfig {
  try {
    return configOf(url);
  } catch (error) {
    throw new AntgateError('bad_database_url', `${what} cannot be used: ${messageOf(error)}`);
  }
}

function configOf(url: string): PostgresConfig {
  if (!/^postgres(?:ql)?:\/\//.test(url)) throw new Error('it must begin with postgres://');
  const { base, options: inUrl } = splitUrl(url);
  if (/^[^/]*\/\/(?:[^/]*@)?[^/@]*,[^/@]*(?:\/[^@]*)?$/.test(base)) throw new Error(ONE_HOST);
  const named = new pg.Client({ connectionString: base, ssl: true, sslnegotiation: 'postgres' });
  const options = gatherOptions(inUrl, process.env);
  refuseUnsupported(options);

  const given = Object.fromEntries(
    DRIVER_OPTIONS.flatMap((name) => (options[name] ? [[name, options[name].value]] : [])),
  );
  const { host = named.host, port = named.port, user = named.user, password = named.password } = given;
  if (`${host}${port}`.includes(',')) throw new Error(ONE_HOST);
  if (!(Number(port) >= 1 && Number(port) <= 65_535)) throw new Error('its port must be a number from 1 to 65535');
  const database = /\/\/[^/]*\/./.test(base) || process.env.PGDATABASE ? named.database : user;
  for (const option of [options.dbname, options.database]) {
    if (option && option.value !== database)
      throw new Error(`${option.name} is not supported; name the database in the path`);
  }
  const tls = tlsOf(options, host.startsWith('/'));
  return {
    fallback_application_name: 'antgate',
    ...given,
    host,
    port: Number(port),
    user,
    password,
    database,
    keepAlive: true,
    ssl: tls?.ssl ?? false,
    tlsBecause: tls?.because,
    sslnegotiation: options.sslnegotiation ? choiceOf(options.sslnegotiation, ['postgres', 'direct']) : 'postgres',
    ...authenticationOf(options),
  };
}

function refuseUnsupported(options: PostgresOptions): void {
  for (const [name, { harmless, instead }] of Object.entries(UNSUPPORTED)) {
    const option = options[name as OptionName];
    if (!option || harmless.includes(option.value.toLowerCase())) continue;
    const only = harmless.length > 0 ? ` except as ${harmless.join(' or ')}` : '';
    throw new Error(`${option.name} is not supported${only}; ${instead}`);
  }
}

function authenticationOf({ channel_binding, require_auth }: PostgresOptions): AuthDemands {
  const binding = channel_binding ? choiceOf(channel_binding, ['disable', 'prefer', 'require']) : 'disable';
  return {
    enableChannelBinding: binding !== 'disable',
    bindingRequiredBy: binding === 'require' ? channel_binding?.name : undefined,
    methods: require_auth && { allowed: allowedMethods(require_auth), by: require_auth.name },
  };
}

/** A list of methods, or a list of "!method" for all the others. */
function allowedMethods({ name, value }: GivenOption): readonly string[] {
  const items = value.split(',');
  const negated = value.startsWith('!');
  if (items.some((item) => item.startsWith('!') !== negated))
    throw new Error(`${name} cannot mix methods with and without "!"`);
  const listed = items.map((item) => choiceOf({ name, value: negated ? item.slice(1) : item }, AUTH_METHODS));
  return AUTH_METHODS.filter((method) => listed.includes(method) !== negated);
}
