import { compileRegex, type Regex } from '../regex.ts';
import type { Meter } from '../work-budget.ts';
import { foldCase } from './fold-case.ts';

export type GlobPart =
  | { readonly kind: 'text'; readonly text: string }
  /** `?`: one code point. */
  | { readonly kind: 'one' }
  /** `*` (no variable) or `{name}`: any run, as long as possible. */
  | { readonly kind: 'run'; readonly variable: string | null }
  | { readonly kind: 'regex'; readonly variable: string; readonly regex: string };

export type Capture = readonly [variable: string, value: string];

const WORK_PER_MATCH = 8;

/** Shared, since a match never waits. */
const bounds: number[] = [];

/** A segment that mixes text and wildcards. Matching is never exponential. */
export class Glob {
  readonly parts: readonly GlobPart[];
  readonly variables: readonly string[];
  /** Null when string searches will do, which handle `*.js` several times as fast. */
  readonly regex: Regex | null;
  readonly #exact: Matcher;
  readonly #folded: Matcher;

  /** Throws when a regex is unusable. */
  constructor(parts: readonly GlobPart[]) {
    this.parts = parts;
    this.variables = parts.flatMap((part) => ('variable' in part && part.variable !== null ? [part.variable] : []));
    if (parts.every(({ kind }) => kind === 'text' || kind === 'run')) {
      const foldedParts = foldTexts(parts);
      this.regex = null;
      this.#exact = runMatcher(parts);
      this.#folded = foldedParts === parts ? this.#exact : runMatcher(foldedParts);
    } else {
      // Each is compiled alone as well, so that an unbalanced `a)|(b` cannot escape its group.
      for (const part of parts) if (part.kind === 'regex') compileRegex(part.regex);
      this.regex = regexOfParts(parts);
      this.#exact = regexMatcher(this.regex, this.variables, false);
      // A regex pairs all other letters with their folded forms by itself, so one serves both readings.
      const isTurkish = parts.some((part) => part.kind === 'text' && /[ıİ]/.test(part.text));
      this.#folded = regexMatcher(isTurkish ? regexOfParts(foldTexts(parts)) : this.regex, this.variables, true);
    }
  }

  /** With `folded`, the segment's case is ignored; that accepts all that the exact reading does. */
  match(segment: string, folded: string | null, captures: Capture[] | null, meter: Meter): boolean {
    meter.spend(WORK_PER_MATCH);
    if (this.#exact(segment, segment, captures, meter)) return true;
    return folded !== null && this.#folded(folded, segment, captures, meter);
  }
}

/** The same array when folding changes nothing. */
export function foldTexts(parts: readonly GlobPart[]): readonly GlobPart[] {
  if (parts.every((part) => part.kind !== 'text' || foldCase(part.text) === part.text)) return parts;
  return parts.map((part) => (part.kind === 'text' ? { kind: 'text', text: foldCase(part.text) } : part));
}

/** Its outermost groups are the variables. */
export function regexOfParts(parts: readonly GlobPart[]): Regex {
  const pieces = parts.map((part) => {
    if (part.kind === 'text') return part.text.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');
    if (part.kind === 'regex') return `(${part.regex})`;
    if (part.kind === 'one') return '.';
    return part.variable === null ? '.*' : '(.*)';
  });
  return compileRegex(pieces.join(''), true);
}

/** Matches `subject`, and cuts captures from `original` at the same offsets. */
type Matcher = (subject: string, original: string, captures: Capture[] | null, meter: Meter) => boolean;

/** Runs are greedy, so each piece of text sits as far right as the pieces after it allow. */
function runMatcher(parts: readonly GlobPart[]): Matcher {
  const texts = [''];
  const variables: (string | null)[] = [];
  for (const part of parts) {
    if (part.kind === 'text') texts[texts.length - 1] = part.text;
    else if (part.kind === 'run') {
      variables.push(part.variable);
      texts.push('');
    }
  }
  const head = texts[0] as string;
  const tail = texts.at(-1) as string;
  return (subject, original, captures, meter) => {
    meter.spend((head.length + tail.length) >> 2);
    let end = subject.length - tail.length;
    if (end < head.length || !subject.startsWith(head) || !subject.endsWith(tail)) return false;
    const insertAt = captures?.length ?? 0;
    for (let run = variables.length - 1; run >= 0; run--) {
      const before = texts[run] as string;
      // At worst, the search compares all of the text at each offset.
      if (run > 0) meter.spend(WORK_PER_MATCH + ((end * before.length) >> 3));
      const at = run === 0 ? 0 : subject.lastIndexOf(before, end - before.length);
      if (run > 0 && (at < head.length || at + before.length > end)) {
        if (captures) captures.length = insertAt;
        return false;
      }
      const variable = variables[run];
      if (typeof variable === 'string')
        captures?.splice(insertAt, 0, [variable, original.slice(at + before.length, end)]);
      end = at;
    }
    return true;
  };
}

function regexMatcher(regex: Regex, variables: readonly string[], folded: boolean): Matcher {
  return (subject, original, captures, meter) => {
    if (captures === null) return regex.testExact(subject, meter, folded);
    if (!regex.testExact(subject, meter, folded, bounds)) return false;
    for (let index = 0; index < variables.length; index++) {
      captures.push([variables[index] as string, original.slice(bounds[2 * index], bounds[2 * index + 1])]);
    }
    return true;
  };
}
