import { AntgateError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';

/** Thrown, never returned, so that no matcher can take it for "no match" and go on to a laxer rule. */
export class OverBudget extends AntgateError {
  constructor(message: string) {
    super('over_budget', message);
  }
}

/**
 * The matching that one request may cause. A unit is about one step of a regex. Work is counted, not timed, and
 * whatever a cache holds, so every replica gives a request the same answer.
 */
export class WorkBudget {
  readonly #units: number;
  #spent = 0;
  #limit: number;
  // Most checks meet one regex at most, and a Set costs as much as matching it.
  #firstPaid: string | null = null;
  #otherPaid: Set<string> | null = null;

  /** `units` beyond a check's own are for a call that makes several, and says `nextCheck` between them. */
  constructor(units: number = LIMITS.checkWork) {
    this.#units = units;
    this.#limit = Math.min(units, LIMITS.checkWork);
  }

  get spent(): number {
    return this.#spent;
  }

  /** True from the first refusal until the next check. */
  get isOverrun(): boolean {
    return this.#spent > this.#limit;
  }

  spend(units: number): void {
    this.#spent += units;
    if (this.#spent > this.#limit) this.#refuse();
  }

  /** For work whose result serves the rest of the request. */
  spendOnce(key: string, units: number): void {
    if (key === this.#firstPaid || this.#otherPaid?.has(key)) return;
    this.spend(units);
    if (this.#firstPaid === null) this.#firstPaid = key;
    else this.#otherPaid = (this.#otherPaid ?? new Set<string>()).add(key);
  }

  nextCheck(): void {
    this.#spent = Math.min(this.#spent, this.#limit);
    this.#limit = Math.min(this.#units, this.#spent + LIMITS.checkWork);
  }

  #refuse(): never {
    const isShared = this.#limit === this.#units && this.#units > LIMITS.checkWork;
    const [units, scope] = isShared ? [this.#units, 'call'] : [LIMITS.checkWork, 'check'];
    throw new OverBudget(`matching takes more than the work budget of ${units} steps for one ${scope}`);
  }
}

export type Meter = Pick<WorkBudget, 'spend' | 'spendOnce'>;

/** For the analyses, which match short paths of their own making and count their work themselves. */
export const UNMETERED: Meter = { spend() {}, spendOnce() {} };
