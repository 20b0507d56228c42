import { AntgateError } from '../policy/errors.ts';
import { hostPatternsCovering, parseHostPattern } from '../policy/host.ts';
import { parseMethods } from '../policy/method.ts';
import { EXACT, matchPattern } from '../policy/pattern/match-pattern.ts';
import type { Path } from '../policy/pattern/path.ts';
import { type Pattern, parsePattern } from '../policy/pattern/pattern.ts';

/** A list that is left out does not limit the token. */
export interface TokenScopeSource {
  readonly methods?: readonly string[] | undefined;
  readonly hosts?: readonly string[] | undefined;
  readonly patterns?: readonly string[] | undefined;
}

export interface TokenScope {
  readonly methods: readonly string[] | null;
  readonly hosts: readonly string[] | null;
  readonly patterns: readonly Pattern[] | null;
  /** About how much memory it holds. */
  readonly bytes: number;
}

const BYTES_PER_ENTRY = 200;
const BYTES_PER_CHARACTER = 100;

/** Throws an AntgateError for a bad method, host or pattern. */
export function compileScope({ methods, hosts, patterns }: TokenScopeSource): TokenScope {
  if (hosts?.length === 0 || patterns?.length === 0) {
    throw new AntgateError('bad_scope', 'an empty list would match nothing; leave it out to match any');
  }
  return {
    methods: methods ? parseMethods(methods) : null,
    hosts: hosts?.map(parseHostPattern) ?? null,
    patterns: patterns?.map((pattern) => parsePattern(pattern)) ?? null,
    bytes: [methods ?? [], hosts ?? [], patterns ?? []]
      .flat()
      .reduce((sum, entry) => sum + BYTES_PER_ENTRY + BYTES_PER_CHARACTER * entry.length, 0),
  };
}

/** The part of the request that lies outside the scope, or null. An unknown host is outside any list of hosts. */
export function outsideScope(
  { methods, hosts, patterns }: TokenScope,
  method: string,
  host: string | null,
  readings: readonly Path[],
): 'method' | 'host' | 'path' | null {
  if (methods && !methods.includes(method)) return 'method';
  if (hosts && (host === null || !hostPatternsCovering(host).some((name) => hosts.includes(name)))) return 'host';
  if (patterns && !readings.every((path) => patterns.some((pattern) => matchPattern(pattern, path, EXACT)))) {
    return 'path';
  }
  return null;
}
