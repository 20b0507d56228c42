import type { Command } from 'commander';
import { didYouMean } from '../base/suggest.ts';

const PREFIX = /^ANTGATE_/i;

/** Those that no option declares. A secret may also be given in a file. */
const SECRETS = ['DATABASE_URL', 'ADMIN_PASSWORD', 'TOKEN', 'FROM_PASSWORD', 'SECRET_KEY'];
const UNDECLARED = ['DATA_DIR', 'SERVER', ...SECRETS.flatMap((name) => [name, `${name}_FILE`])];

/** Read by the shipped Caddy file, and by the project's tests and benchmarks. */
const OF_OTHER_PROGRAMS = /^(?:UPSTREAM|CACHE|REFERENCE_DATA|REQUIRE_PROGRAMS|POSTGRES_MAJOR|PROPERTY_\w+)$/;
/** What Kubernetes sets for a Service whose name begins with "antgate", besides a port given as an address. */
const OF_A_SERVICE = /(?:^|_)(?:SERVICE_HOST|SERVICE_PORT(?:_\w+)?|PORT_\d+_(?:TCP|UDP|SCTP)(?:_PROTO|_PORT|_ADDR)?)$/;
const SERVICE_ADDRESS = /^(?:tcp|udp|sctp):\/\//;

/** A warning for each ANTGATE_ variable that no command reads. None quotes a value. */
export function unknownVariables(program: Command, environment: NodeJS.ProcessEnv): string[] {
  const known = [...UNDECLARED, ...declaredBy(program)];
  return Object.entries(environment).flatMap(([variable, value = '']) => {
    const name = variable.replace(PREFIX, '');
    if (name === variable || (variable.startsWith('ANTGATE_') && known.includes(name))) return [];
    if (OF_OTHER_PROGRAMS.test(name) || OF_A_SERVICE.test(name) || SERVICE_ADDRESS.test(value)) return [];
    // Compared without the prefix, which would make any two names seem near.
    const nearest = didYouMean(name, known) || didYouMean(name.replace(/_FILE$/, ''), known);
    return [`${variable} is not a setting of antgate, and is ignored${nearest.replace('"', '"ANTGATE_')}`];
  });
}

function declaredBy(command: Command): string[] {
  const own = command.options.flatMap(({ envVar }) => envVar?.replace(PREFIX, '') ?? []);
  return [...own, ...command.commands.flatMap(declaredBy)];
}
