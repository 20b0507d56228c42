import { remember } from '../../base/remember.ts';
import { foldCase } from '../../policy/pattern/fold-case.ts';
import { foldTexts, type GlobPart, regexOfParts } from '../../policy/pattern/glob.ts';
import type { Segment } from '../../policy/pattern/segment.ts';
import { twinsOf } from '../../policy/regex/case-twins.ts';
import type { CharacterSet } from '../../policy/regex/character-set.ts';
import { INSTRUCTION_LENGTH, OP } from '../../policy/regex/program.ts';
import type { Regex } from '../../policy/regex.ts';

type Reader = number | CharacterSet;

/**
 * Reads a segment one character at a time. Two texts that leave it in the same state match or fail
 * together however they go on, which is all that a search needs: whether one matches is asked of the matcher.
 */
export class SegmentAutomaton {
  readonly start: readonly number[];
  readonly size: number;
  /** Not its program, which the automata of a large policy must not keep from being let go. */
  readonly #regex: Regex;
  readonly #readers: readonly Reader[];
  readonly #folds: boolean;

  constructor(parts: readonly GlobPart[], folds: boolean) {
    this.#regex = regexOfParts(folds ? foldTexts(parts) : parts);
    const { code, start, size, sets } = this.#regex.program;
    const readers = new Set<Reader>(sets);
    for (let at = 0; at < code.length; at += INSTRUCTION_LENGTH) {
      if (code[at] === OP.character) readers.add(code[at + 2] as number);
    }
    this.start = [start];
    this.size = size;
    this.#readers = [...readers];
    this.#folds = folds;
  }

  /** The code points at which some instruction's answer changes. */
  edges(): number[] {
    const bounds = this.#readers.flatMap((reader) => (typeof reader === 'number' ? reader : reader.bounds()));
    const cased = this.#folds
      ? bounds.flatMap((bound) => [bound, ...this.#twins(String.fromCodePoint(bound))])
      : bounds;
    return cased.flatMap((bound) => [bound, bound + 1]);
  }

  /** Equal for characters that this automaton cannot tell apart. */
  classOf(char: string): string {
    const twins = this.#twins(char);
    return this.#readers.map((reader) => (reads(reader, twins) ? '1' : '0')).join('');
  }

  /** An empty state can never match. */
  step(state: readonly number[], isFirst: boolean, char: string): number[] {
    const { code, sets } = this.#regex.program;
    const twins = this.#twins(char);
    const reached = new Set(state);
    const next = new Set<number>();
    for (const at of reached) {
      const [op, out, argument] = [code[at] as number, code[at + 1] as number, code[at + 2] as number];
      if (op >= OP.fork) reached.add(out).add(argument);
      else if (op === OP.mark || (op === OP.start && isFirst)) reached.add(out);
      else if (op === OP.character || op === OP.set) {
        if (reads(op === OP.set ? (sets[argument] as CharacterSet) : argument, twins)) next.add(out);
      }
    }
    return [...next].sort((left, right) => left - right);
  }

  #twins(char: string): readonly number[] {
    return this.#folds ? twinsOf(foldCase(char).codePointAt(0) as number) : [char.codePointAt(0) as number];
  }
}

const exactAutomata = new WeakMap<Segment, SegmentAutomaton>();
const foldingAutomata = new WeakMap<Segment, SegmentAutomaton>();

/** The segment matches when one of these does. */
export function automataOf(segment: Segment, ignoreCase: boolean): SegmentAutomaton[] {
  const parts = partsOf(segment);
  const exact = remember(exactAutomata, segment, () => new SegmentAutomaton(parts, false));
  return ignoreCase ? [exact, remember(foldingAutomata, segment, () => new SegmentAutomaton(parts, true))] : [exact];
}

export function partsOf(segment: Segment): readonly GlobPart[] {
  if (segment.kind === 'glob') return segment.glob.parts;
  return [segment.kind === 'literal' ? { kind: 'text', text: segment.text } : { kind: 'run', variable: null }];
}

function reads(reader: Reader, twins: readonly number[]): boolean {
  return typeof reader === 'number' ? twins.includes(reader) : reader.hasOneOf(twins);
}
