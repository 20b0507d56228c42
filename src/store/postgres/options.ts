import { didYouMean } from '../../base/suggest.ts';
import { type GivenOption, refuseIfMistaken } from '../url-options.ts';

/** The options that protect a connection or choose its server, each with the variable that stands in for it. */
const VARIABLES = {
  sslmode: 'PGSSLMODE',
  requiressl: 'PGREQUIRESSL',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslcertmode: 'PGSSLCERTMODE',
  sslcrl: 'PGSSLCRL',
  sslcrldir: 'PGSSLCRLDIR',
  sslsni: 'PGSSLSNI',
  sslnegotiation: 'PGSSLNEGOTIATION',
  sslcompression: 'PGSSLCOMPRESSION',
  ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
  ssl_max_protocol_version: 'PGSSLMAXPROTOCOLVERSION',
  channel_binding: 'PGCHANNELBINDING',
  require_auth: 'PGREQUIREAUTH',
  requirepeer: 'PGREQUIREPEER',
  gssencmode: 'PGGSSENCMODE',
  hostaddr: 'PGHOSTADDR',
  service: 'PGSERVICE',
} as const;

const URL_ONLY = ['ssl', 'uselibpqcompat', 'sslpassword', 'passfile', 'replication', 'dbname', 'database'] as const;

/** Those that the driver reads rightly, as it does their variables. */
export const DRIVER_OPTIONS = [
  'host',
  'port',
  'user',
  'password',
  'options',
  'application_name',
  'fallback_application_name',
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
  'query_timeout',
] as const;

/** Of psql, and of other drivers where the name could pass for a mistake. None bears on security here. */
const WITHOUT_EFFECT = `connect_timeout client_encoding keepalives keepalives_idle keepalives_interval keepalives_count
  tcp_user_timeout target_session_attrs load_balance_hosts min_protocol_version max_protocol_version sslkeylogfile
  krbsrvname gsslib gssdelegation pool pool_timeout socket_timeout timeout encoding keepAlive tcpKeepAlive
  connectTimeout socketTimeout loginTimeout ApplicationName`.split(/\s+/);

export type OptionName = keyof typeof VARIABLES | (typeof URL_ONLY)[number] | (typeof DRIVER_OPTIONS)[number];
export type PostgresOptions = Partial<Record<OptionName, GivenOption>>;

const READ: readonly string[] = [...Object.keys(VARIABLES), ...URL_ONLY, ...DRIVER_OPTIONS];
/** Empty, these are likelier a variable that was not set than a wish for no protection. */
const NEVER_EMPTY = ['sslmode', 'channel_binding', 'gssencmode'];

/** As in psql, the URL comes before the environment, and the last of a repeated option counts. */
export function gatherOptions(inUrl: readonly GivenOption[], environment: NodeJS.ProcessEnv): PostgresOptions {
  const options: PostgresOptions = {};
  for (const [option, name] of Object.entries(VARIABLES)) {
    const value = environment[name];
    if (value) options[option as OptionName] = { name, value };
  }
  for (const option of inUrl) {
    if (READ.includes(option.name)) {
      if (option.value || NEVER_EMPTY.includes(option.name)) options[option.name as OptionName] = option;
      else delete options[option.name as OptionName];
    } else if (!WITHOUT_EFFECT.includes(option.name)) refuseIfMistaken(option, [...READ, ...WITHOUT_EFFECT]);
  }
  refuseMisspeltVariables(options, environment);
  return options;
}

export function isFromUrl(option: GivenOption | undefined): boolean {
  return option !== undefined && !option.name.startsWith('PG');
}

/** Only where the option is not given rightly too, since the variable may be another program's. */
function refuseMisspeltVariables(options: PostgresOptions, environment: NodeJS.ProcessEnv): void {
  const known: readonly string[] = Object.values(VARIABLES);
  const unset = Object.entries(VARIABLES).flatMap(([option, name]) => (option in options ? [] : [name]));
  for (const [name, value] of Object.entries(environment)) {
    if (!value || known.includes(name) || !/^PG(?:S?SL|CHAN|REQ|GSSE)/.test(name)) continue;
    const nearest = didYouMean(name, known);
    if (nearest && nearest === didYouMean(name, unset))
      throw new Error(`the variable ${name} is not supported${nearest}`);
  }
}
