import { foldCase } from './fold-case.ts';
import { Glob, type GlobPart } from './glob.ts';

/** What lies between two slashes of a pattern. */
export type Segment =
  | { readonly kind: 'literal'; readonly text: string; readonly folded: string }
  /** `**` (no variable) or a final `{*name}`: any number of segments. */
  | { readonly kind: 'deep'; readonly variable: string | null }
  /** `*` (no variable) or `{name}`: any one segment. */
  | { readonly kind: 'any'; readonly variable: string | null }
  | { readonly kind: 'glob'; readonly glob: Glob };

const DEEP: Segment = { kind: 'deep', variable: null };
const STAR: Segment = { kind: 'any', variable: null };
const LONE_VARIABLE = /^\{([^{}:]+)\}$/;

export function parseSegment(source: string): Segment {
  if (source === '**') return DEEP;
  if (source === '*') return STAR;
  const variable = LONE_VARIABLE.exec(source)?.[1];
  if (variable !== undefined) return { kind: 'any', variable };
  const parts = /[*?{]/.test(source) ? parseParts(source) : [];
  if (parts.every((part) => part.kind === 'text')) return { kind: 'literal', text: source, folded: foldCase(source) };
  return { kind: 'glob', glob: new Glob(parts) };
}

export function parseParts(source: string): GlobPart[] {
  const parts: GlobPart[] = [];
  let end = 0;
  for (const [start, wildcard] of findWildcards(source)) {
    if (start > end) parts.push({ kind: 'text', text: source.slice(end, start) });
    parts.push(parseWildcard(wildcard));
    end = start + wildcard.length;
  }
  if (end < source.length) parts.push({ kind: 'text', text: source.slice(end) });
  return parts;
}

function* findWildcards(source: string): Generator<readonly [start: number, text: string]> {
  const ends = endsOfVariables(source);
  for (let at = 0; at < source.length; at++) {
    const char = source[at];
    const end = char === '{' ? ends[at + 1] : char === '*' || char === '?' ? at + 1 : undefined;
    if (end === undefined) continue;
    yield [at, source.slice(at, end)];
    at = end - 1;
  }
}

/**
 * For each offset, where a variable whose inside begins there would end. Which braces pair up must be what Spring's
 * `\{((?:\{[^/]+?\}|[^/{}]|\\[{}])+?)\}` decides. That regex is exponential; from right to left it takes one pass.
 */
function endsOfVariables(source: string): (number | undefined)[] {
  const ends = new Array<number | undefined>(source.length + 1);
  const endOnceBegun = (at: number): number | undefined => (source[at] === '}' ? at + 1 : ends[at]);
  let endPastInnerBraces: number | undefined;
  for (let at = source.length - 1; at > 0; at--) {
    if (source[at + 2] === '}') endPastInnerBraces = endOnceBegun(at + 3) ?? endPastInnerBraces;
    if (source[at] === '{') ends[at] = endPastInnerBraces;
    else if (source[at] !== '}') {
      const escapesBrace = source[at] === '\\' && (source[at + 1] === '{' || source[at + 1] === '}');
      ends[at] = endOnceBegun(at + 1) ?? (escapesBrace ? endOnceBegun(at + 2) : undefined);
    }
  }
  return ends;
}

function parseWildcard(wildcard: string): GlobPart {
  if (wildcard === '?') return { kind: 'one' };
  if (wildcard === '*') return { kind: 'run', variable: null };
  const inside = wildcard.slice(1, -1);
  const colon = inside.indexOf(':');
  if (colon < 0) return { kind: 'run', variable: inside };
  return { kind: 'regex', variable: inside.slice(0, colon), regex: inside.slice(colon + 1) };
}
