import { type Meter, UNMETERED } from '../work-budget.ts';
import type { Capture } from './glob.ts';
import type { Path } from './path.ts';
import { endsInBareStar, type Pattern, restVariableOf } from './pattern.ts';
import type { Segment } from './segment.ts';

/** A way to read one path. All but the exact one are its look-alikes. */
export interface Spelling {
  readonly ignoreCase: boolean;
  readonly toggleSlash: boolean;
}

export const EXACT: Spelling = { ignoreCase: false, toggleSlash: false };

export const LOOKALIKES: readonly Spelling[] = [
  { ignoreCase: true, toggleSlash: false },
  { ignoreCase: false, toggleSlash: true },
  { ignoreCase: true, toggleSlash: true },
];

const WORK_PER_PATTERN = 4;
const WORK_PER_SEGMENT = 2;
const WORK_PER_CAPTURE = 16;

const NO_VARIABLES: Readonly<Record<string, string>> = Object.freeze({});

/** The variables of a pattern that is known to match. Of two with one name, the one that Spring keeps wins. */
export function captureVariables(
  pattern: Pattern,
  path: Path,
  spelling: Spelling,
  meter: Meter = UNMETERED,
): Readonly<Record<string, string>> {
  if (!pattern.hasVariables) return NO_VARIABLES;
  const captures: Capture[] = [];
  matchPattern(pattern, path, spelling, meter, captures);
  meter.spend(WORK_PER_CAPTURE * captures.length);
  // Several times as fast as `Object.fromEntries`, which is kept for the one name that assigning would swallow.
  const variables: Record<string, string> = {};
  for (const [name, value] of captures) {
    if (name === '__proto__') return Object.fromEntries(captures);
    variables[name] = value;
  }
  return variables;
}

/** Matches the segments before the first `**`, then those after the last, then each run between, leftmost. */
export function matchPattern(
  pattern: Pattern,
  path: Path,
  spelling: Spelling,
  meter: Meter = UNMETERED,
  captures: Capture[] | null = null,
): boolean {
  meter.spend(WORK_PER_PATTERN);
  const { segments, firstDeep, lastDeep } = pattern;
  const { ignoreCase } = spelling;
  const length = path.segments.length;
  const toggled = spelling.toggleSlash && length > 0;
  const slashAgrees = pattern.trailingSlash === (path.trailingSlash !== toggled);

  if (firstDeep < 0) {
    // A slash that was only imagined never satisfies a final `*`: `/a` is no look-alike of `/a/*`.
    const fits =
      length === segments.length
        ? slashAgrees
        : length === segments.length - 1 && path.trailingSlash && !toggled && endsInBareStar(pattern);
    return fits && matchRun(segments, 0, length, path, 0, ignoreCase, captures, meter);
  }

  const tailLength = segments.length - 1 - lastDeep;
  const tailStart = length - tailLength;
  if (tailStart < firstDeep || (tailLength > 0 && !slashAgrees)) return false;
  if (!matchRun(segments, 0, firstDeep, path, 0, ignoreCase, captures, meter)) return false;
  for (let offset = tailLength - 1; offset >= 0; offset--) {
    if (!matchRun(segments, lastDeep + 1 + offset, 1, path, tailStart + offset, ignoreCase, captures, meter))
      return false;
  }

  let at = firstDeep;
  for (let from = firstDeep + 1; from < lastDeep; ) {
    meter.spend(WORK_PER_SEGMENT);
    let count = 0;
    while ((segments[from + count] as Segment).kind !== 'deep') count++;
    while (at + count <= tailStart && !matchRun(segments, from, count, path, at, ignoreCase, captures, meter)) at++;
    at += count;
    if (at > tailStart) return false;
    from += count + 1;
  }
  const rest = captures && restVariableOf(pattern);
  if (rest) captures.push([rest, restOf(path, at)]);
  return true;
}

/** As in Spring, it begins with its slash: `/a/b`, `/`, or nothing. */
function restOf({ segments, trailingSlash }: Path, from: number): string {
  return ['', ...segments.slice(from), ...(trailingSlash ? [''] : [])].join('/');
}

function matchRun(
  segments: readonly Segment[],
  from: number,
  count: number,
  path: Path,
  at: number,
  ignoreCase: boolean,
  captures: Capture[] | null,
  meter: Meter,
): boolean {
  for (let offset = 0; offset < count; offset++) {
    const segment = segments[from + offset] as Segment;
    const text = path.segments[at + offset] as string;
    meter.spend(WORK_PER_SEGMENT + (text.length >> 6));
    if (segment.kind === 'literal') {
      if (ignoreCase ? segment.folded !== path.folded[at + offset] : segment.text !== text) return false;
    } else if (segment.kind === 'glob') {
      if (!segment.glob.match(text, ignoreCase ? (path.folded[at + offset] as string) : null, captures, meter))
        return false;
    } else if (segment.kind === 'any' && segment.variable !== null) {
      captures?.push([segment.variable, text]);
    }
  }
  return true;
}
