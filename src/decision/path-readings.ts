import { isPrintable } from '../policy/names.ts';
import { type Path, splitPath } from '../policy/pattern/path.ts';
import type { PathRelaxation } from '../policy/source.ts';
import type { Meter } from '../policy/work-budget.ts';
import { type Refusal, refuseAmbiguities } from './path-ambiguities.ts';

/**
 * The controls that a second decoding may give, as it does of the name `growth%10.txt`. Not NUL, at which C ends a
 * text, nor tab, CR and LF, which split headers and which URL parsers delete, nor any from DEL upward, which
 * only some back ends trim.
 */
const CONTROLS = String.raw`\x01-\x08\x0b\x0c\x0e-\x1f`;
export const TOLERATED_CONTROLS = new RegExp(`[${CONTROLS}]`, 'g');
/** A run of controls and spaces that holds a control. The lookbehind keeps the search linear. */
const BLANK = `(?<![ ${CONTROLS}]) *[${CONTROLS}][ ${CONTROLS}]*`;
const BLANK_SEGMENT = new RegExp(`/${BLANK}(?:/|$)`);
const BLANK_AT_AN_EDGE = new RegExp(`(?<=/)${BLANK}|${BLANK}(?=/|$)`, 'g');
const BLANK_AT_THE_END = new RegExp(`${BLANK}$`);

type Rewrite = (path: string) => string;

/** What back ends are known to do with an ambiguous path, in any order. Each takes a half-decoded path. */
const REWRITES: readonly Rewrite[] = [
  (path) => path.replaceAll('%2F', '/'),
  (path) => path.replaceAll('%3B', ';'),
  // Servlet containers drop each segment's parameters; some routers end the path at the first semicolon.
  (path) => path.replace(/;[^/]*/g, ''),
  (path) => path.replace(/;.*/s, ''),
  (path) => path.replace(/\/{2,}/g, '/'),
  // A URL parser takes what follows a leading `//` for a host.
  (path) => path.replace(/^\/{2,}[^/]*\/?/, '/'),
  // It also takes a backslash for a slash. IIS, Tomcat and Windows do so after decoding.
  (path) => path.replaceAll('\\', '/'),
  (path) => path.replaceAll('%5C', '\\'),
];

/** A filter drops controls, Java's `trim` takes them off each segment, and a URL parser off the end. */
const REWRITES_OF_CONTROLS: readonly Rewrite[] = [
  (path) => path.replace(TOLERATED_CONTROLS, ''),
  (path) => path.replace(BLANK_AT_AN_EDGE, ''),
  (path) => path.replace(BLANK_AT_THE_END, ''),
];

const DOT_SEGMENT = /\/\.\.?(?:\/|$)/;
const ENCODED_TWICE = /%25([0-9a-f]{2})/gi;
const UNPRINTABLE: Refusal = { refused: 'the path holds a control character or bad UTF-8' };
const MAX_READINGS = 32;
/** For each `%`, `/`, `;`, backslash and control, where the rewrites and decoding do their work. */
const WORK_PER_MARK = 3;
const MARKS = new RegExp(String.raw`[%/;\\${CONTROLS}]+`, 'g');
/** Case is folded one letter at a time in a path that is not all ASCII. */
const WORK_PER_FOLDED_LETTER = 3;

/** Decodes a path into each reading that a back end may give it, the literal one first. */
export function readingsOf(rawPath: string, relaxations: readonly PathRelaxation[], meter: Meter): Path[] | Refusal {
  const decodings = decodingsOf(rawPath, relaxations);
  if ('refused' in decodings) return decodings;
  if (!decodings.every(isPrintable)) return UNPRINTABLE;
  const variants = new Set(decodings);
  for (const variant of variants) {
    meter.spend(workToRead(variant));
    if (DOT_SEGMENT.test(variant)) return { refused: 'the path holds a "." or ".." segment' };
    if (variants.size > MAX_READINGS) return { refused: `the path can be read in more than ${MAX_READINGS} ways` };
    if (relaxations.length === 0) break;
    for (const rewrite of REWRITES) variants.add(rewrite(variant));
    if (!isPrintable(variant)) {
      if (BLANK_SEGMENT.test(variant))
        return { refused: 'decoded twice, the path holds a segment of control characters' };
      for (const rewrite of REWRITES_OF_CONTROLS) variants.add(rewrite(variant));
    }
    const again = decodeAgain(variant, relaxations);
    if ('refused' in again) return { refused: `decoded twice, ${again.refused}` };
    for (const decoding of again) variants.add(decoding);
  }
  return [...variants].map((variant) => splitPath(variant, variant.includes('%') ? decodeURIComponent : undefined));
}

function workToRead(path: string): number {
  const marks = path.length - path.replace(MARKS, '').length;
  const folding = Buffer.byteLength(path) === path.length ? 0 : WORK_PER_FOLDED_LETTER * path.length;
  return (path.length >> 1) + WORK_PER_MARK * marks + folding;
}

function decodingsOf(path: string, relaxations: readonly PathRelaxation[]): string[] | Refusal {
  const refusal = refuseAmbiguities(path, relaxations);
  if (refusal) return refusal;
  // Rails and Express route before they decode, so to them `/users/1%2Ejson` is not `/users/{id}.json`.
  const forms = /%2e/i.test(path) ? [path, path.replace(/%(2e)/gi, '%25$1')] : [path];
  try {
    return forms.map(halfDecode);
  } catch {
    return { refused: 'the path holds a bad percent escape or bad UTF-8' };
  }
}

/** Decodes everything but the escapes that back ends disagree on, which stay as `%2F`, `%3B`, `%5C` and `%25`. */
function halfDecode(path: string): string {
  return decodeURIComponent(path.replace(/%(2f|3b|5c|25)/gi, (_, hex: string) => `%25${hex.toUpperCase()}`));
}

function decodeAgain(path: string, relaxations: readonly PathRelaxation[]): string[] | Refusal {
  const once = path.replace(ENCODED_TWICE, '%$1');
  if (once === path) return [];
  // A "#" here came from `%23`, and a `//` from a rewrite: neither is the client's own ambiguity.
  const twice = decodingsOf(once.replaceAll('#', '%23'), [...relaxations, 'double-slash']);
  if ('refused' in twice) return twice;
  return twice.every((decoding) => isPrintable(decoding.replace(TOLERATED_CONTROLS, ''))) ? twice : UNPRINTABLE;
}
