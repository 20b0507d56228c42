import { CharacterSet } from '../regex/character-set.ts';
import type { Term } from '../regex/program.ts';
import { foldCase } from './fold-case.ts';
import type { Glob } from './glob.ts';

/** Stands for any text, or none. A regex that asks for a NUL itself only gets a looser outline. */
export const GAP = '\0';

const MAX_OUTLINES = 16;

/**
 * Folded texts with gaps, such as `acme-…` and `….js`. A segment that the glob matches, in any letter case, fits one
 * of them once it is folded.
 */
export function outlinesOf({ regex, parts }: Glob): string[] {
  if (regex) return outlinesOfTerm(regex.term);
  return [parts.map((part) => (part.kind === 'text' ? foldCase(part.text) : GAP)).join('')];
}

function outlinesOfTerm(term: Term): string[] {
  if (typeof term === 'number') return [foldedLetter(term)];
  if (term instanceof CharacterSet) {
    const [first = GAP, ...others] = term.singleMembers().map(foldedLetter);
    return [others.every((letter) => letter === first) ? first : GAP];
  }
  if (!('kind' in term)) return term.reduce<string[]>((heads, next) => followedBy(heads, outlinesOfTerm(next)), ['']);
  if (term.kind === 'either') return bounded(term.terms.flatMap(outlinesOfTerm));
  if (term.kind !== 'repeat') return [''];
  if (term.least === 0) return term.most === 1 ? bounded(['', ...outlinesOfTerm(term.term)]) : [GAP];
  return followedBy(outlinesOfTerm(term.term), [term.most === 1 ? '' : GAP]);
}

function foldedLetter(codePoint: number): string {
  return foldCase(String.fromCodePoint(codePoint));
}

function followedBy(heads: readonly string[], tails: readonly string[]): string[] {
  if (tails.length > 1 && heads.length * tails.length <= MAX_OUTLINES) {
    return heads.flatMap((head) => tails.map((tail) => head + tail));
  }
  const tail = merged(tails);
  return heads.map((head) => head + tail);
}

function bounded(outlines: readonly string[]): string[] {
  const distinct = [...new Set(outlines)];
  return distinct.length > MAX_OUTLINES ? [merged(distinct)] : distinct;
}

/** One outline for all: what they begin with, and what the rest of each ends with. */
function merged(outlines: readonly string[]): string {
  const first = outlines[0] as string;
  if (outlines.length === 1) return first;
  const shortest = Math.min(...outlines.map(({ length }) => length));
  const agreeAt = (index: number): boolean => outlines.every((outline) => outline.at(index) === first.at(index));
  let head = 0;
  while (head < shortest && agreeAt(head)) head++;
  let tail = 0;
  while (head + tail < shortest && agreeAt(-1 - tail)) tail++;
  return first.slice(0, head) + GAP + first.slice(first.length - tail);
}
