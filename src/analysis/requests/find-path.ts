import { LIMITS } from '../../base/limits.ts';
import { foldCase } from '../../policy/pattern/fold-case.ts';
import { matchPattern, type Spelling } from '../../policy/pattern/match-pattern.ts';
import type { Path } from '../../policy/pattern/path.ts';
import type { Pattern } from '../../policy/pattern/pattern.ts';
import type { Segment } from '../../policy/pattern/segment.ts';
import type { PathRelaxation } from '../../policy/source.ts';
import type { Budget } from '../budget.ts';
import { findSegments, passes, type SegmentTest } from './find-segments.ts';

export interface PathTest {
  readonly pattern: Pattern;
  readonly spelling: Spelling;
}

/** A path so far. A place is the index of a pattern's next segment. */
interface Prefix {
  readonly segments: readonly string[];
  /** For each required pattern, the one place that this branch of the search follows. */
  readonly required: readonly number[];
  /** For each unwanted pattern, every place where it can be. */
  readonly unwanted: readonly (readonly number[])[];
}

/**
 * A shortest admitted path that passes every required test and no unwanted one, or null when there is none.
 * Places only tell which prefixes are alike; `matchPattern` judges each path, so its quirks hold here too.
 */
export function findPath(
  required: readonly PathTest[],
  unwanted: readonly PathTest[],
  relaxations: readonly PathRelaxation[],
  budget: Budget,
): Path | null {
  const queue: Prefix[] = [
    { segments: [], required: required.map(() => 0), unwanted: unwanted.map(({ pattern }) => placesFrom(pattern, 0)) },
  ];
  const seen = new Set<string>();
  // `/a/` matches `/a/*`, but `/a/x` makes a better example.
  let lastResort: Path | null = null;
  for (const prefix of queue) {
    if (lastResort && prefix.segments.length > lastResort.segments.length + 1) break;
    budget.spend((10 + prefix.segments.length) * (required.length + unwanted.length));
    const path = endingsOf(prefix.segments).find(
      (ending) => required.every((test) => matches(test, ending)) && !unwanted.some((test) => matches(test, ending)),
    );
    if (path && (!path.trailingSlash || required.some(({ pattern }) => pattern.trailingSlash))) return path;
    lastResort ??= path ?? null;
    if (prefix.segments.length === LIMITS.pathSegments) continue;
    if (unwanted.some(({ pattern }, index) => matchesAllBelow(pattern, prefix.unwanted[index] ?? []))) continue;
    for (const longer of extend(prefix, required, unwanted, relaxations, budget)) {
      const key = `${longer.segments.at(-1) === ''} ${longer.required} ${longer.unwanted.join(' ')}`;
      if (!seen.has(key)) queue.push(longer);
      seen.add(key);
    }
  }
  return lastResort;
}

function* extend(
  prefix: Prefix,
  required: readonly PathTest[],
  unwanted: readonly PathTest[],
  relaxations: readonly PathRelaxation[],
  budget: Budget,
): Generator<Prefix> {
  const open = unwanted.map((test, index) => movesOf(test, prefix.unwanted[index] ?? []));
  const unwantedMoves = open.flat();
  let choices: Move[][] = [[]];
  for (const [index, test] of required.entries()) {
    const moves = movesOf(test, placesFrom(test.pattern, prefix.required[index] as number)).reverse();
    budget.spend(choices.length * moves.length);
    choices = choices.flatMap((chosen) => moves.map((move) => [...chosen, move]));
  }
  for (const chosen of choices) {
    for (const text of findSegments(chosen, unwantedMoves, relaxations, budget)) {
      budget.spend(10 + prefix.segments.length + 4 * (unwanted.length + unwantedMoves.length));
      yield {
        segments: [...prefix.segments, text],
        required: chosen.map(({ to }) => to),
        unwanted: unwanted.map(({ pattern }, index) => placesAfter(pattern, open[index] ?? [], text)),
      };
    }
  }
}

interface Move extends SegmentTest {
  readonly to: number;
}

function movesOf({ pattern, spelling }: PathTest, places: readonly number[]): Move[] {
  return places
    .filter((place) => place < pattern.segments.length)
    .map((place) => {
      const segment = pattern.segments[place] as Segment;
      return { segment, ignoreCase: spelling.ignoreCase, to: segment.kind === 'deep' ? place : place + 1 };
    });
}

function placesAfter(pattern: Pattern, moves: readonly Move[], text: string): number[] {
  const places = new Set(moves.flatMap((move) => (passes(move, text) ? placesFrom(pattern, move.to) : [])));
  const sorted = [...places].sort((left, right) => left - right);
  // Whatever can match from an earlier place can match from a later `**`.
  const lastDeep = sorted.findLastIndex((place) => pattern.segments[place]?.kind === 'deep');
  return sorted.slice(Math.max(lastDeep, 0));
}

/** A `**` may match nothing, so a pattern that is before one is also after it. */
function placesFrom(pattern: Pattern, place: number): number[] {
  const places = [place];
  for (let at = place; pattern.segments[at]?.kind === 'deep'; at++) places.push(at + 1);
  return places;
}

function matchesAllBelow({ segments, lastDeep }: Pattern, places: readonly number[]): boolean {
  return lastDeep === segments.length - 1 && places.includes(lastDeep);
}

/** Only a slash can end the root, or follow an empty segment. */
function endingsOf(segments: readonly string[]): Path[] {
  const folded = segments.map(foldCase);
  return (segments.at(-1) ? [false, true] : [true]).map((trailingSlash) => ({ segments, folded, trailingSlash }));
}

function matches({ pattern, spelling }: PathTest, path: Path): boolean {
  return matchPattern(pattern, path, spelling);
}
