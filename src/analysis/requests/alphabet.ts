import { TOLERATED_CONTROLS } from '../../decision/path-readings.ts';
import { isPrintable } from '../../policy/names.ts';
import { foldCase } from '../../policy/pattern/fold-case.ts';
import type { PathRelaxation } from '../../policy/source.ts';
import type { Budget } from '../budget.ts';
import type { SegmentAutomaton } from './segment-automaton.ts';

const ASCII = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index));

// The most readable come first, since the first of each class ends up in examples. The last are the first
// characters past each unprintable range, and those that fold to ASCII letters.
const USUAL = [...'xyz1abcdefghijklmnopqrstuvw234567890XYZ-_', ...ASCII.toReversed(), ...'é\u00a0\ue000ſıİ\u212a'];

const CONTROLS = String.fromCharCode(...Array(128).keys()).match(TOLERATED_CONTROLS) ?? [];
const UNDECODED_DOTS = ['%2E', '%2e'];

const RELAXED_BY: Readonly<Record<string, PathRelaxation>> = {
  '/': 'encoded-slash',
  ';': 'semicolon',
  '%': 'percent',
  '\\': 'backslash',
};

/** Whether a segment of a path that is not refused can be this text. */
export function isAdmitted(segment: string, relaxations: readonly PathRelaxation[]): boolean {
  // `/a/%2F/b` and `/a/;x/b` are also read with an empty segment.
  if (segment === '') return relaxations.some((relaxation) => relaxation !== 'percent' && relaxation !== 'encoded-dot');
  return unfinishedForm(segment) === '' && hasAdmittedCharacters(segment, relaxations);
}

/** For a text that is refused as a segment, though it may begin one: what it comes to. Otherwise empty. */
export function unfinishedForm(text: string): string {
  const visible = text.replace(TOLERATED_CONTROLS, '').replace(/%2e/gi, '.');
  if (visible === '.' || visible === '..') return visible;
  return visible.trim() === '' && visible !== text ? 'blank' : '';
}

/** One character for each class of admitted characters that the automata can tell apart, and each admitted escape. */
export function alphabetOf(
  automata: readonly SegmentAutomaton[],
  relaxations: readonly PathRelaxation[],
  budget: Budget,
): string[] {
  const candidates = new Set(relaxations.includes('percent') ? [...USUAL, ...CONTROLS] : USUAL);
  for (const edge of automata.flatMap((automaton) => automaton.edges())) {
    if (edge < 0x80 || edge > 0x10ffff) continue;
    const char = String.fromCodePoint(edge);
    for (const form of [char, char.toUpperCase(), foldCase(char)]) if ([...form].length === 1) candidates.add(form);
  }
  budget.spend(candidates.size * automata.reduce((sum, { size }) => sum + size / 4 + 1, 1));
  const byClass = new Map<string, string>();
  for (const char of candidates) {
    if (!hasAdmittedCharacters(char, relaxations)) continue;
    // A dot is a class of its own, because it cannot make up a segment alone.
    const key = char === '.' ? char : automata.map((automaton) => automaton.classOf(char)).join();
    if (!byClass.has(key)) byClass.set(key, char);
  }
  return [...byClass.values(), ...(relaxations.includes('encoded-dot') ? UNDECODED_DOTS : [])];
}

function hasAdmittedCharacters(text: string, relaxations: readonly PathRelaxation[]): boolean {
  if (!isPrintable(relaxations.includes('percent') ? text.replace(TOLERATED_CONTROLS, '') : text)) return false;
  const rest = relaxations.includes('encoded-dot') ? text.replace(/%2e/gi, '') : text;
  return (rest.match(/[/;%\\]/g) ?? []).every((char) => relaxations.includes(RELAXED_BY[char] as PathRelaxation));
}
