import { AntgateError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { hostPatternsCovering, parseHostPattern } from '../policy/host.ts';
import { parseMethods } from '../policy/method.ts';
import { EXACT, matchPattern } from '../policy/pattern/match-pattern.ts';
import type { Path } from '../policy/pattern/path.ts';
import { type Pattern, parsePattern, type SegmentCache } from '../policy/pattern/pattern.ts';
import type { Regex } from '../policy/regex.ts';
import { WorkBudget } from '../policy/work-budget.ts';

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
  /** About how much memory it holds. Its regexes' programs are in a cache with a bound of its own. */
  readonly bytes: number;
  /** Set when the scope is past a budget, which this names. Nothing is then inside it. */
  readonly excess?: string;
}

const BYTES_PER_ENTRY = 250;
const BYTES_PER_PLACE = 40;
const BYTES_PER_SEGMENT = 200;
const BYTES_PER_GLOB = 700;
const BYTES_PER_WILDCARD = 150;
const BYTES_PER_REGEX_CHARACTER = 14;
const BYTES_PER_OPERATOR = 90;
/** Also what a `*` or a variable holds beyond an operator. */
const BYTES_PER_CLASS = 180;
/** Its table is shared, but is loaded at first use. */
const BYTES_PER_UNICODE_PROPERTY = 48 * 1024;

/** Throws an AntgateError for a bad method, host or pattern. */
export function compileScope(source: TokenScopeSource): TokenScope {
  const { methods, hosts, patterns } = source;
  if (hosts?.length === 0 || patterns?.length === 0) {
    throw new AntgateError('bad_scope', 'an empty list would match nothing; leave it out to match any');
  }
  const bytes = weigh(source);
  if (bytes > LIMITS.scopeBytes) {
    return pastBudget(`${LIMITS.scopeBytes / 1024} KiB of memory; use fewer and shorter wildcards and regexes`);
  }
  const segments: SegmentCache = new Map();
  const parsed: Pattern[] = [];
  const regexes = new Set<Regex>();
  let steps = 0;
  for (const text of patterns ?? []) {
    const pattern = parsePattern(text, segments);
    // Patterns that share a segment share its program, but one match runs it at each place.
    let stepsOfPattern = 0;
    for (const segment of pattern.segments) {
      const regex = segment.kind === 'glob' && segment.glob.regex;
      if (!regex) continue;
      stepsOfPattern += regex.steps;
      if (!regexes.has(regex)) steps += regex.steps;
      regexes.add(regex);
    }
    if (Math.max(steps, stepsOfPattern) > LIMITS.scopeRegexSteps) {
      return pastBudget(`${LIMITS.scopeRegexSteps} regex steps; use fewer regexes, or + for a repeat such as {1,999}`);
    }
    parsed.push(pattern);
  }
  return {
    methods: methods ? parseMethods(methods) : null,
    hosts: hosts?.map(parseHostPattern) ?? null,
    patterns: patterns ? parsed : null,
    bytes,
  };
}

/** From the text alone, before any of it is parsed. The time to parse a scope is in proportion to this, too. */
function weigh({ methods = [], hosts = [], patterns = [] }: TokenScopeSource): number {
  let bytes = 0;
  for (const entry of [methods, hosts, patterns].flat()) bytes += BYTES_PER_ENTRY + 2 * (entry?.length ?? 0);
  const segments = patterns?.join('/').split('/') ?? [];
  bytes += BYTES_PER_PLACE * segments.length;
  for (const text of new Set(segments)) bytes += weighSegment(text);
  return bytes + BYTES_PER_UNICODE_PROPERTY * new Set(patterns?.join().match(/\\p(?:\{\w*|\w)/gi)).size;
}

function weighSegment(text: string): number {
  const plain = BYTES_PER_SEGMENT + 4 * text.length;
  if (!/[*?{]/.test(text) || /^\{\w+\}$/.test(text)) return plain;
  const count = (form: RegExp): number => text.match(form)?.length ?? 0;
  if (!/[?:]/.test(text)) return plain + BYTES_PER_GLOB + BYTES_PER_WILDCARD * (1 + count(/[*{]/g));
  const operators = BYTES_PER_OPERATOR * count(/[?*+{()|^$]/g) + BYTES_PER_CLASS * count(/[[*]|\\[a-z]|\{\D/gi);
  return plain + BYTES_PER_GLOB + BYTES_PER_REGEX_CHARACTER * text.length + operators;
}

function pastBudget(budget: string): TokenScope {
  return {
    methods: null,
    hosts: null,
    patterns: [],
    bytes: BYTES_PER_ENTRY,
    excess: `needs more than the budget of ${budget}`,
  };
}

/**
 * The part of the request that lies outside the scope, or null. An unknown host is outside any list of hosts.
 * Throws when the budget runs out.
 */
export function outsideScope(
  { methods, hosts, patterns }: TokenScope,
  method: string,
  host: string | null,
  readings: readonly Path[],
  budget = new WorkBudget(),
): 'method' | 'host' | 'path' | null {
  if (methods && !methods.includes(method)) return 'method';
  if (hosts && host) budget.spend((hosts.length * host.length) >> 2);
  if (hosts && (host === null || !hostPatternsCovering(host).some((name) => hosts.includes(name)))) return 'host';
  if (patterns && !readings.every((path) => patterns.some((pattern) => matchPattern(pattern, path, EXACT, budget)))) {
    return 'path';
  }
  return null;
}
