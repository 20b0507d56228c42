import type { Meter } from '../work-budget.ts';
import { twinsOf } from './case-twins.ts';
import type { CharacterSet } from './character-set.ts';
import { ANSWERS_PER_SET, OP, type Program } from './program.ts';

const WORK_PER_RUN = 10;
const WORK_PER_PAYMENT = 2048;
const WORK_PER_FOLDED_LETTER = 24;
/** A call of `fill` costs more than a loop over this many. */
const FEW_WORDS = 64;

// Shared, since a run never waits. They grow only by what a budget has paid for.
let tried = new Int32Array(256);
let pending = new Int32Array(256);

/**
 * Backtracks as Java does, but takes no fork twice at one offset, which makes it linear. A library's engine can
 * be neither stopped nor asked what it has done, and keeps megabytes of states for each regex.
 */
export function runProgram(
  { code, start, forks, sets, answers, needed, neededFolded }: Program,
  text: string,
  folded: boolean,
  bounds: number[] | null,
  meter: Meter,
): boolean {
  meter.spend(WORK_PER_RUN + (text.length >> 3));
  if (needed !== '' && !text.includes(folded ? neededFolded : needed)) return false;
  const words = Math.ceil((forks * (text.length + 1)) / 32);
  meter.spend(words >> 2);
  if (words > tried.length) tried = new Int32Array(words);
  else if (words > FEW_WORDS) tried.fill(0, 0, words);
  else for (let word = 0; word < words; word++) tried[word] = 0;

  let at = start;
  let offset = 0;
  let waiting = 0;
  let work = 0;
  for (;;) {
    if (++work >= WORK_PER_PAYMENT) {
      meter.spend(work);
      work = 0;
    }
    const op = code[at] as number;
    const argument = code[at + 2] as number;
    let holds = false;
    if (op >= OP.fork) {
      const bit = offset * forks + op - OP.fork;
      const word = tried[bit >>> 5] as number;
      holds = (word & (1 << bit)) === 0;
      if (holds) {
        tried[bit >>> 5] = word | (1 << bit);
        if (waiting === pending.length) growPending();
        pending[waiting++] = argument;
        pending[waiting++] = offset;
      }
    } else if (op === OP.set || op === OP.character) {
      const codePoint = offset < text.length ? (text.codePointAt(offset) as number) : -1;
      offset += codePoint > 0xffff ? 2 : 1;
      if (folded) work += codePoint < 0x80 ? 1 : WORK_PER_FOLDED_LETTER;
      if (codePoint < 0) holds = false;
      else if (op === OP.character) holds = folded ? twinsOf(codePoint).includes(argument) : codePoint === argument;
      else {
        const set = sets[argument] as CharacterSet;
        const known = argument * ANSWERS_PER_SET + (folded ? 0x80 : 0) + codePoint;
        work += set.work;
        if (codePoint < 0x80 && answers[known] !== 0) holds = answers[known] === 1;
        else {
          holds = folded ? set.hasOneOf(twinsOf(codePoint)) : set.has(codePoint);
          if (codePoint < 0x80) answers[known] = holds ? 1 : -1;
        }
      }
    } else if (op === OP.mark) {
      // No mark needs undoing: the way that succeeds is the last to pass each.
      if (bounds) bounds[argument] = offset;
      holds = true;
    } else {
      holds = offset === (op === OP.start ? 0 : text.length);
    }

    if (holds ? op === OP.match : waiting === 0) {
      meter.spend(work);
      return holds;
    }
    if (holds) at = code[at + 1] as number;
    else {
      offset = pending[--waiting] as number;
      at = pending[--waiting] as number;
    }
  }
}

function growPending(): void {
  const larger = new Int32Array(pending.length * 2);
  larger.set(pending);
  pending = larger;
}
