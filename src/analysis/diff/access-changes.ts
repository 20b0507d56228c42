import { remember } from '../../base/remember.ts';
import { EXACT, type Spelling } from '../../policy/pattern/match-pattern.ts';
import type { Rule } from '../../policy/rule.ts';
import { howOften } from '../callers/how-often.ts';
import type { FoundRequest, RuleMatch } from '../requests/find-request.ts';
import type { Change } from './change.ts';
import type { Comparison, Pair } from './comparison.ts';
import { confirmAccess } from './confirm.ts';
import { type Hypothesis, requestFor, startsFor } from './hypothesis.ts';
import { type Subject, speaksFor } from './subjects.ts';

/** One change for each subject whom the pair treats differently on some request. */
export function accessChanges(comparison: Comparison, pair: Pair): Change[] {
  const search = new PairSearch(comparison, pair);
  // A rule for a host denies everyone when the host is unknown.
  for (const hostUnknown of pair.refuser.host !== null && pair.admitter.host === null ? [false, true] : [false]) {
    if (search.hasSubjects(hostUnknown))
      for (const start of startsFor(comparison, pair, hostUnknown)) search.pursue(start);
  }
  return search.changes;
}

class PairSearch {
  readonly changes: Change[] = [];
  readonly #comparison: Comparison;
  readonly #pair: Pair;
  readonly #reported = new Map<Subject['group'], { readonly subject: Subject; readonly certain: boolean }[]>();

  constructor(comparison: Comparison, pair: Pair) {
    this.#comparison = comparison;
    this.#pair = pair;
  }

  hasSubjects(hostUnknown: boolean): boolean {
    return this.#unreported([this.#pair.admitter], hostUnknown).length > 0;
  }

  /** A request that fits may still be refused in a spelling that is not settled. Then each way to settle it is tried. */
  pursue(hypothesis: Hypothesis): void {
    const admitters = [...hypothesis.admitters.values()].filter((rule) => rule !== null);
    const subjects = this.#unreported(admitters, hypothesis.hostUnknown);
    const request = subjects.length > 0 && requestFor(this.#comparison, this.#pair, hypothesis);
    if (!request) return;

    const others = this.#rulesReachedBy(request).filter(({ rule }) => !admitters.includes(rule));
    let unsettled: Spelling | undefined;
    for (const subject of subjects) {
      const doubter = others.find(({ rule }) => !this.#alwaysAdmits(rule, subject, request));
      unsettled ??= doubter?.spelling;
      if (doubter) continue;
      const change = confirmAccess(this.#comparison, this.#pair, hypothesis, subject, request);
      this.changes.push(change);
      remember(this.#reported, subject.group, () => []).push({ subject, certain: change.certain });
    }
    if (unsettled) this.#settle(hypothesis, hypothesis.admitters.has(EXACT) ? unsettled : EXACT);
  }

  #settle(hypothesis: Hypothesis, spelling: Spelling): void {
    const { admitting, budget } = this.#comparison;
    const { refuser, admitter } = this.#pair;
    const exact = hypothesis.admitters.get(EXACT);
    const fits = ({ position, host }: Rule): boolean =>
      (exact ? position < exact.position : position > admitter.position) && !(hypothesis.hostUnknown && host !== null);
    for (const rule of [...(exact ? [null] : []), ...admitting.overlaps.near(refuser, fits, budget)]) {
      this.pursue({ ...hypothesis, admitters: new Map(hypothesis.admitters).set(spelling, rule) });
    }
  }

  #unreported(admitters: readonly Rule[], hostUnknown: boolean): Subject[] {
    const { refusing, admitting, subjects, budget } = this.#comparison;
    const refusers = hostUnknown ? [] : [refusing.admissions.of(this.#pair.refuser)];
    const all = subjects.between(refusers, [...new Set(admitters.map((rule) => admitting.admissions.of(rule)))]);
    return all.filter((subject) => {
      const reported = this.#reported.get(subject.group) ?? [];
      budget.spend(reported.length);
      return !reported.some(
        (done) => speaksFor(done.subject, subject) && (done.certain || done.subject.sure || !subject.sure),
      );
    });
  }

  #rulesReachedBy({ method, host, path }: FoundRequest): RuleMatch[] {
    const { policy, guardsLookalikes, unmatched } = this.#comparison.admitting;
    const { exact, lookalikes } = policy.index.find(method, host, path, guardsLookalikes);
    return [{ rule: exact ?? unmatched, spelling: EXACT }, ...lookalikes];
  }

  #alwaysAdmits(rule: Rule, { admitted }: Subject, { host }: FoundRequest): boolean {
    if (rule.host !== null && host === null) return false;
    const { admitting, budget } = this.#comparison;
    return (
      howOften([{ admission: admitting.admissions.of(rule), caller: admitted, admits: true }], budget) === 'always'
    );
  }
}
