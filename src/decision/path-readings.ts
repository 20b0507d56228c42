import { isPrintable } from '../policy/names.ts';
import { type Path, splitPath } from '../policy/pattern/path.ts';
import type { PathRelaxation } from '../policy/source.ts';
import type { Meter } from '../policy/work-budget.ts';

export interface Refusal {
  readonly refused: string;
}

interface Ambiguity {
  readonly form: RegExp;
  readonly name: string;
  /** Absent when nothing admits it. */
  readonly relaxation?: PathRelaxation;
}

const AMBIGUITIES: readonly Ambiguity[] = [
  { form: /\\|%5c/i, name: 'a backslash' },
  { form: /#/, name: 'a "#"' },
  { form: /%2e/i, name: 'an encoded dot' },
  { form: /%2f/i, name: 'an encoded slash', relaxation: 'encoded-slash' },
  { form: /;|%3b/i, name: 'a semicolon', relaxation: 'semicolon' },
  { form: /%25/, name: 'an encoded percent sign', relaxation: 'percent' },
  { form: /\/\//, name: 'a double slash', relaxation: 'double-slash' },
];

/** What back ends are known to do with an ambiguous path, in any order. Each takes a half-decoded path. */
const REWRITES: readonly ((path: string) => string)[] = [
  (path) => path.replaceAll('%2F', '/'),
  (path) => path.replaceAll('%3B', ';'),
  // Servlet containers drop each segment's parameters; some routers end the path at the first semicolon.
  (path) => path.replace(/;[^/]*/g, ''),
  (path) => path.replace(/;.*/s, ''),
  (path) => path.replace(/\/{2,}/g, '/'),
  // A URL parser takes what follows a leading `//` for a host.
  (path) => path.replace(/^\/{2,}[^/]*\/?/, '/'),
];

const DOT_SEGMENT = /\/\.\.?(?:\/|$)/;
const ENCODED_TWICE = /%25([0-9a-f]{2})/gi;
const MAX_READINGS = 32;
/** For each `%`, `/` and `;`, where the rewrites and decoding do their work. */
const WORK_PER_MARK = 3;
/** Case is folded one letter at a time in a path that is not all ASCII. */
const WORK_PER_FOLDED_LETTER = 3;

/** Decodes a path into each reading that a back end may give it, the literal one first. */
export function readingsOf(rawPath: string, relaxations: readonly PathRelaxation[], meter: Meter): Path[] | Refusal {
  const literal = halfDecode(rawPath, relaxations);
  if (typeof literal !== 'string') return literal;
  const variants = new Set([literal]);
  for (const variant of variants) {
    meter.spend(workToRead(variant));
    if (DOT_SEGMENT.test(variant)) return { refused: 'the path holds a "." or ".." segment' };
    if (variants.size > MAX_READINGS) return { refused: `the path can be read in more than ${MAX_READINGS} ways` };
    if (relaxations.length === 0) break;
    for (const rewrite of REWRITES) variants.add(rewrite(variant));
    const again = decodeAgain(variant, relaxations);
    if (typeof again !== 'string') return { refused: `decoded twice, ${again.refused}` };
    variants.add(again);
  }
  return [...variants].map((variant) => splitPath(variant, variant.includes('%') ? decodeURIComponent : undefined));
}

function workToRead(path: string): number {
  const marks = path.length - path.replace(/[%/;]+/g, '').length;
  const folding = Buffer.byteLength(path) === path.length ? 0 : WORK_PER_FOLDED_LETTER * path.length;
  return (path.length >> 1) + WORK_PER_MARK * marks + folding;
}

/** Decodes everything but the escapes that back ends disagree on, which stay as `%2F`, `%3B` and `%25`. */
function halfDecode(path: string, relaxations: readonly PathRelaxation[]): string | Refusal {
  for (const { form, name, relaxation } of AMBIGUITIES) {
    if (!form.test(path) || (relaxation && relaxations.includes(relaxation))) continue;
    return { refused: `the path holds ${name}${relaxation ? ` (see allowInPath: ${relaxation})` : ''}` };
  }
  let decoded: string;
  try {
    decoded = decodeURIComponent(path.replace(/%(2f|3b|25)/gi, (_, hex: string) => `%25${hex.toUpperCase()}`));
  } catch {
    return { refused: 'the path holds a bad percent escape or bad UTF-8' };
  }
  return isPrintable(decoded) ? decoded : { refused: 'the path holds a control character or bad UTF-8' };
}

function decodeAgain(path: string, relaxations: readonly PathRelaxation[]): string | Refusal {
  const once = path.replace(ENCODED_TWICE, '%$1');
  // A "#" here came from `%23`, and a `//` from a rewrite: neither is the client's own ambiguity.
  return once === path ? path : halfDecode(once.replaceAll('#', '%23'), [...relaxations, 'double-slash']);
}
