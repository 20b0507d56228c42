import type { Rule } from '../../policy/rule.ts';
import type { PathRelaxation } from '../../policy/source.ts';
import { Budget } from '../budget.ts';
import { matchKey } from '../requests/pattern-key.ts';
import type { StudiedPolicy } from '../studied-policy.ts';
import type { Effect } from './change.ts';
import { Subjects } from './subjects.ts';
import type { UserGroup } from './user-groups.ts';

/** A rule of each policy: one may refuse a request that the other admits. */
export interface Pair {
  readonly refuser: Rule;
  readonly admitter: Rule;
}

/**
 * One direction of a diff. Gains are what the old policy refuses and the new one admits; losses are the same
 * with the two swapped.
 */
export class Comparison {
  readonly effect: Effect;
  readonly before: StudiedPolicy;
  readonly after: StudiedPolicy;
  readonly refusing: StudiedPolicy;
  readonly admitting: StudiedPolicy;
  /** Those that both policies have. The others are a change of their own. */
  readonly relaxations: readonly PathRelaxation[];
  readonly budget = new Budget();
  readonly subjects: Subjects;
  /** For the rules of both policies: the first rule of the other policy that matches the same requests. */
  readonly #twins = new Map<Rule, Rule>();
  readonly #refusers: readonly Rule[];
  /** By position in the admitting policy: the last refuser that the rule there can meet. */
  readonly #lastRefuser: Float64Array;

  constructor(effect: Effect, before: StudiedPolicy, after: StudiedPolicy, groups: readonly UserGroup[]) {
    this.effect = effect;
    this.before = before;
    this.after = after;
    [this.refusing, this.admitting] = this.inOrder(before, after);
    this.relaxations = before.policy.settings.allowInPath.filter((name) =>
      after.policy.settings.allowInPath.includes(name),
    );
    this.subjects = new Subjects(effect, groups, this.admitting.policy.inheritances, this.budget);

    const [refusers, admitters] = [firstByKey(this.refusing.rules), firstByKey(this.admitting.rules)];
    this.#refusers = [...refusers.values()];
    this.#lastRefuser = new Float64Array(this.admitting.rules.length + 1);
    for (const [key, admitter] of admitters) {
      const twin = refusers.get(key);
      if (twin) this.#twins.set(admitter, twin).set(twin, admitter);
      this.#lastRefuser[admitter.position] = twin?.position ?? Number.POSITIVE_INFINITY;
    }
  }

  /** Turns refusing and admitting into old and new, and back. */
  inOrder<Value>(first: Value, second: Value): [Value, Value] {
    return this.effect === 'gains' ? [first, second] : [second, first];
  }

  isUnmatched(rule: Rule): boolean {
    return rule === this.before.unmatched || rule === this.after.unmatched;
  }

  twinOf(rule: Rule): Rule | undefined {
    return this.#twins.get(rule);
  }

  /**
   * The pairs that may decide one request. A rule cannot decide when the twin of its partner comes before it,
   * since that twin matches too. So where the order is unchanged, each rule meets only its own twin.
   */
  *pairs(): Generator<Pair> {
    const guardIsOneSided = this.refusing.guardsLookalikes && !this.admitting.guardsLookalikes;
    for (const refuser of this.#refusers) {
      const lastAdmitter = (!guardIsOneSided && this.twinOf(refuser)?.position) || Number.POSITIVE_INFINITY;
      const canMeet = ({ position }: Rule): boolean =>
        position <= lastAdmitter && refuser.position <= (this.#lastRefuser[position] as number);
      for (const admitter of this.admitting.overlaps.near(refuser, canMeet, this.budget)) yield { refuser, admitter };
    }
  }
}

/** A rule that repeats an earlier one never decides, in any spelling. */
function firstByKey(rules: readonly Rule[]): Map<string, Rule> {
  const first = new Map<string, Rule>();
  for (const rule of rules) {
    const key = matchKey(rule);
    if (!first.has(key)) first.set(key, rule);
  }
  return first;
}
