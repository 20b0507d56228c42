import { foldCase } from '../../policy/pattern/fold-case.ts';
import type { Segment } from '../../policy/pattern/segment.ts';
import type { PathRelaxation } from '../../policy/source.ts';
import { UNMETERED } from '../../policy/work-budget.ts';
import type { Budget } from '../budget.ts';
import { alphabetOf, isAdmitted, unfinishedForm } from './alphabet.ts';
import { segmentKey } from './pattern-key.ts';
import { automataOf, partsOf } from './segment-automaton.ts';

export interface SegmentTest {
  readonly segment: Segment;
  readonly ignoreCase: boolean;
}

export function passes({ segment, ignoreCase }: SegmentTest, text: string): boolean {
  if (segment.kind === 'literal') return ignoreCase ? segment.folded === foldCase(text) : segment.text === text;
  return segment.kind !== 'glob' || segment.glob.match(text, ignoreCase ? foldCase(text) : null, null, UNMETERED);
}

/**
 * Texts that pass all of `required`. For any other such text, one of these passes no test of `unwanted`
 * that the other fails, so a search that tries only these misses nothing.
 */
export function findSegments(
  required: readonly SegmentTest[],
  unwanted: readonly SegmentTest[],
  relaxations: readonly PathRelaxation[],
  budget: Budget,
): string[] {
  budget.spend(10 + required.length + unwanted.length);
  const needs = required.filter(isSelective);
  const avoidable = unwanted.filter((test) => isSelective(test) && !needs.some((need) => implies(need, test)));
  const fits = (text: string): boolean => isAdmitted(text, relaxations) && needs.every((test) => passes(test, text));

  const literals = needs.flatMap(({ segment, ignoreCase }) =>
    segment.kind === 'literal' ? [{ ...segment, ignoreCase }] : [],
  );
  const fixed = literals.find(({ ignoreCase }) => !ignoreCase);
  if (fixed) return [fixed.text].filter(fits);
  if (literals.some(({ folded }) => folded !== literals[0]?.folded)) return [];

  // Nearly always a guess avoids everything, and no automaton is built.
  const guess = guessesFor(needs).find((text) => fits(text) && !avoidable.some((test) => passes(test, text)));
  if (guess !== undefined) return [guess];
  return [...search(needs, avoidable, fits, relaxations, budget), ...[''].filter(fits)];
}

/** Breadth first through the product of the tests' automata, keeping one text for each set of tests passed. */
function search(
  needs: readonly SegmentTest[],
  avoidable: readonly SegmentTest[],
  fits: (text: string) => boolean,
  relaxations: readonly PathRelaxation[],
  budget: Budget,
): Iterable<string> {
  const owned = [...needs, ...avoidable].flatMap((test, owner) =>
    automataOf(test.segment, test.ignoreCase).map((automaton) => ({ automaton, owner })),
  );
  const automata = owned.map(({ automaton }) => automaton);
  const alphabet = alphabetOf(automata, relaxations, budget);
  const found = new Map<string, string>();
  const seen = new Set<string>();
  const queue = [{ text: '', states: automata.map(({ start }) => start) }];
  for (const { text, states } of queue) {
    for (const letter of alphabet) {
      budget.spend(states.reduce((sum, state) => sum + 2 + 2 * state.length, 16));
      const next = automata.map((automaton, index) => {
        let state = states[index] as readonly number[];
        let isFirst = text === '';
        for (const char of letter) {
          if (state.length > 0) state = automaton.step(state, isFirst, char);
          isFirst = false;
        }
        return state;
      });
      const isAlive = (need: number): boolean =>
        owned.some(({ owner }, index) => owner === need && next[index]?.length);
      if (!needs.every((_, need) => isAlive(need))) continue;

      const longer = text + letter;
      const key = `${unfinishedForm(longer)} ${next.join(' ')}`;
      if (seen.has(key)) continue;
      seen.add(key);
      queue.push({ text: longer, states: next });

      budget.spend(4 * owned.length * longer.length);
      if (!fits(longer)) continue;
      const passed = avoidable.map((test) => (passes(test, longer) ? '1' : '0')).join('');
      if (!passed.includes('1')) return [longer];
      if (!found.has(passed)) found.set(passed, longer);
    }
  }
  return found.values();
}

function guessesFor(needs: readonly SegmentTest[]): string[] {
  if (needs.length === 0) return ['x', 'y', 'xyz'];
  return needs.flatMap(({ segment, ignoreCase }) => {
    const texts = ['x', '1'].map((filler) =>
      partsOf(segment)
        .map((part) => (part.kind === 'text' ? part.text : filler))
        .join(''),
    );
    return ignoreCase ? texts.flatMap((text) => [text, text.toUpperCase(), text.toLowerCase()]) : texts;
  });
}

function isSelective({ segment }: SegmentTest): boolean {
  return segment.kind === 'literal' || segment.kind === 'glob';
}

function implies(test: SegmentTest, other: SegmentTest): boolean {
  return (other.ignoreCase || !test.ignoreCase) && segmentKey(test.segment) === segmentKey(other.segment);
}
