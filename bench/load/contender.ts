import type { Program } from '../cores.ts';

export const CONNECTIONS = 32;

export interface Round {
  readonly perSecond: number;
  readonly p99Ms: number;
  readonly maxMs: number;
}

/** A running server, with the questions that it is asked. */
export interface Contender {
  readonly name: string;
  /** Null for a baseline that has none. */
  readonly rules: number | null;
  readonly program: Program;
  readonly questions: number;
  /** Asks one question, and throws when the answer is wrong. */
  verify(question: number): Promise<void>;
  /** Throws when an answer is neither an allow nor a denial, or when their shares are wrong. */
  load(seconds: number, firstQuestion: number): Promise<Round>;
}

export const labelOf = ({ name, rules }: Contender): string => (rules ? `${name}, ${rules} rules` : name);

/** Questions are allowed and denied in turn, so the counts differ by no more than those still in flight. */
export function requireEvenAnswers(
  name: string,
  allowsAll: boolean,
  [allowed, denied, other]: readonly number[],
  connections = CONNECTIONS,
): void {
  const even = allowsAll ? denied === 0 : Math.abs(allowed - denied) <= connections + 1;
  if (other > 0 || !even || allowed === 0) {
    throw new Error(`${name} answered wrongly under load: ${allowed} allowed, ${denied} denied, ${other} other`);
  }
}
