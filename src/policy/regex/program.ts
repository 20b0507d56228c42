import { remember } from '../../base/remember.ts';
import { foldCase } from '../pattern/fold-case.ts';
import { CharacterSet } from './character-set.ts';

/** A parsed regex. A number is one code point, and a list is its terms in a row. */
export type Term =
  | number
  | CharacterSet
  | readonly Term[]
  | { readonly kind: 'start' | 'end' }
  /** Notes the offset that the match has reached. */
  | { readonly kind: 'mark'; readonly slot: number }
  | { readonly kind: 'either'; readonly terms: readonly Term[] }
  | Repeat;

interface Repeat {
  readonly kind: 'repeat';
  readonly term: Term;
  readonly least: number;
  readonly most: number;
  readonly lazy: boolean;
}

export const OP = { match: 0, character: 1, set: 2, start: 3, end: 4, mark: 5, fork: 6 } as const;

/** An instruction is its operation, the offset of the next one, and an argument. */
export const INSTRUCTION_LENGTH = 3;

export const ANSWERS_PER_SET = 256;

/** A search may compare this many at each offset. */
const MAX_NEEDED_LETTERS = 6;

export interface Program {
  /** A fork's operation is `OP.fork` plus its number, and its argument is where to go if the next one fails. */
  readonly code: Int32Array;
  /** In instructions. */
  readonly size: number;
  readonly start: number;
  readonly forks: number;
  readonly sets: readonly CharacterSet[];
  /** What each set says of each ASCII character, as written and then folded. Zero until it is asked. */
  readonly answers: Int8Array;
  /** A short text that every match holds, or nothing. */
  readonly needed: string;
  readonly neededFolded: string;
}

/** Thompson's construction, from the end backwards, so that each instruction is written knowing what follows it. */
export function assemble(whole: Term): Program {
  const code: number[] = [OP.match, 0, 0];
  const sets = new Map<CharacterSet, number>();
  let forks = 0;
  const write = (op: number, next: number, argument: number): number =>
    code.push(op, next, argument) - INSTRUCTION_LENGTH;
  const fork = (first: number, second: number): number => write(OP.fork + forks++, first, second);

  function before(next: number, term: Term): number {
    if (typeof term === 'number') return write(OP.character, next, term);
    if (term instanceof CharacterSet) {
      const number = remember(sets, term, () => sets.size);
      return write(OP.set, next, number);
    }
    if (!('kind' in term)) return term.reduceRight<number>(before, next);
    if (term.kind === 'repeat') return repeatBefore(next, term);
    if (term.kind !== 'either') return write(OP[term.kind], next, term.kind === 'mark' ? term.slot : 0);
    return term.terms.map((one) => before(next, one)).reduceRight((later, earlier) => fork(earlier, later));
  }

  function repeatBefore(next: number, { term, least, most, lazy }: Repeat): number {
    const optional = (round: number): number => (lazy ? fork(next, round) : fork(round, next));
    let at = next;
    if (most === Infinity) {
      const again = optional(0);
      at = before(again, term);
      code[again + (lazy ? 2 : 1)] = at;
      if (least === 0) return optional(at);
    } else for (let round = most; round > least; round--) at = optional(before(at, term));
    for (let round = most === Infinity ? 1 : 0; round < least; round++) at = before(at, term);
    return at;
  }

  const start = before(0, whole);
  const needed = lastTextOf(whole);
  return {
    code: new Int32Array(code),
    size: code.length / INSTRUCTION_LENGTH,
    start,
    forks,
    sets: [...sets.keys()],
    answers: new Int8Array(ANSWERS_PER_SET * sets.size),
    needed,
    neededFolded: foldCase(needed),
  };
}

function lastTextOf(whole: Term): string {
  const terms = inRow(whole, []);
  const letters: number[] = [];
  for (let at = terms.findLastIndex((term) => typeof term === 'number'); letters.length < MAX_NEEDED_LETTERS; at--) {
    const term = terms[at];
    if (typeof term !== 'number') break;
    letters.unshift(term);
  }
  return String.fromCodePoint(...letters);
}

function inRow(term: Term, row: Term[]): Term[] {
  if (Array.isArray(term)) for (const inner of term) inRow(inner, row);
  else row.push(term);
  return row;
}
