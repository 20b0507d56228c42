import { LRUCache } from 'lru-cache';
import { AntgateError, messageOf } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { assemble, type Program, type Term } from './regex/program.ts';
import { runProgram } from './regex/run-program.ts';
import { translateRegex } from './regex/translate.ts';
import { type Meter, UNMETERED } from './work-budget.ts';

const BYTES_PER_PROGRAM = 800;
const BYTES_PER_CHARACTER = 60;
const WORK_PER_PROGRAM = 100;
const WORK_PER_STEP = 4;

// A term is as large as its source, but `.{1,999}` makes a program of 24 KB. So all rules and scopes share these.
const programs = new LRUCache<string, Program>({
  maxSize: LIMITS.regexCacheBytes,
  sizeCalculation: ({ code, answers }, key) =>
    BYTES_PER_PROGRAM + code.byteLength + answers.byteLength + BYTES_PER_CHARACTER * key.length,
});

/** Matches whole texts, in time that is linear in the text and charged to the request. */
export class Regex {
  /** Its size with the repeats written out. */
  readonly steps: number;
  readonly term: Term;
  readonly #key: string;

  constructor(source: string, dotAll: boolean) {
    const { term, steps } = translateRegex(source, dotAll);
    this.steps = steps;
    this.#key = dotAll ? `(?s)${source}` : source;
    this.term = term;
  }

  get program(): Program {
    let program = programs.get(this.#key);
    if (program === undefined) {
      program = assemble(this.term);
      programs.set(this.#key, program);
    }
    return program;
  }

  /** A `folded` text is matched in any letter case. `bounds` receives the start and end of each outermost group. */
  testExact(text: string, meter: Meter = UNMETERED, folded = false, bounds: number[] | null = null): boolean {
    meter.spendOnce(this.#key, WORK_PER_PROGRAM + WORK_PER_STEP * this.steps);
    return runProgram(this.program, text, folded, bounds, meter);
  }
}

/** What it accepts matches as it would in Java; what RE2 lacks, or would read differently, is refused. */
export function compileRegex(source: string, dotAll = false): Regex {
  try {
    return new Regex(source, dotAll);
  } catch (error) {
    throw new AntgateError('bad_regex', `the regex ${JSON.stringify(source)} cannot be used: ${messageOf(error)}`);
  }
}
