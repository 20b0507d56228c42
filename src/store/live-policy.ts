import type { Logger } from 'pino';
import { advice, errorsIn } from '../analysis/lint/written-mistakes.ts';
import type { Clock } from '../base/clock.ts';
import { messageOf } from '../base/errors.ts';
import { SerialJob } from '../base/serial-job.ts';
import { isEveryMethod } from '../policy/method.ts';
import { restVariableOf } from '../policy/pattern/pattern.ts';
import type { Beans } from '../policy/plugin.ts';
import type { Policy } from '../policy/policy.ts';
import type { News, Subscriber } from './change-feed.ts';
import { loadPolicy } from './read-policy.ts';
import type { Queries } from './schema.ts';

export interface LivePolicyOptions {
  readonly db: Queries;
  readonly beans: Beans;
  readonly maxStaleMs: number;
  readonly clock: Clock;
  readonly log: Logger;
}

const BROKEN_RULES_LOGGED = 50;

/** The compiled copy of the database's policy, swapped whole when the revision moves. */
export class LivePolicy implements Subscriber {
  readonly #options: LivePolicyOptions;
  readonly #loader = new SerialJob(() => this.#loadIfOutdated());
  #policy: Policy | null = null;
  #news: News | null = null;
  #distrusted = false;
  #confirmedAt = Number.NEGATIVE_INFINITY;
  #lastFailure = '';

  constructor(options: LivePolicyOptions) {
    this.#options = options;
  }

  /**
   * Null before the first load and past `--max-stale`. The poll that confirms the policy also carries the
   * revocations, so this one age bounds cached callers as well.
   */
  current(now: number): Policy | null {
    return this.ageMs(now) <= this.#options.maxStaleMs ? this.#policy : null;
  }

  get maxStaleMs(): number {
    return this.#options.maxStaleMs;
  }

  /** However old: for reporting, never for deciding. */
  get lastLoaded(): Policy | null {
    return this.#policy;
  }

  /** Since the database last confirmed the policy. A clock set back counts as time gone by. */
  ageMs(now: number): number {
    return Math.abs(now - this.#confirmedAt);
  }

  receive(news: News): Promise<void> {
    this.#news = news;
    this.#confirmedAt = Math.min(this.#confirmedAt, news.asOf);
    if (news.changes === null) this.#distrusted = true;
    return this.#loader.run();
  }

  async #loadIfOutdated(): Promise<void> {
    const { db, beans, log } = this.#options;
    const news = this.#news as News;
    const distrusted = this.#distrusted;
    if (distrusted || news.revision !== this.#policy?.revision) {
      this.#distrusted = false;
      const isFirst = this.#policy === null;
      try {
        this.#policy = await loadPolicy(db, { beans, previous: this.#policy });
      } catch (error) {
        this.#distrusted ||= distrusted;
        const cause = messageOf(error);
        if (cause !== this.#lastFailure)
          log.error({ cause }, 'cannot load the policy; the last one holds until --max-stale');
        this.#lastFailure = cause;
        throw error;
      }
      this.#lastFailure = '';
      this.#report(this.#policy);
      if (isFirst) this.#reportAtStart(this.#policy);
    }
    this.#confirmedAt = news.asOf;
  }

  /** Names each rule that an earlier release read otherwise, and each that lint would call an error at sight. */
  #reportAtStart({ rules }: Policy): void {
    const { log } = this.#options;
    for (const rule of rules) {
      const { id, position, source } = rule;
      const warn = (code: string, what: string): void =>
        log.warn({ rule: { id, position, pattern: source.pattern, methods: source.methods }, code }, what);
      if (source.methods?.some(isEveryMethod)) {
        warn('every_method', 'a rule covers every method; the first release had no word for that');
      }
      if (restVariableOf(rule.pattern) !== null) {
        warn('rest_of_path', 'a rule covers the rest of the path; the first release matched one segment there');
      }
      for (const error of errorsIn(source)) warn(error.code, `a rule ${advice(error)}`);
    }
  }

  #report({ revision, rules, brokenRules }: Policy): void {
    const { log } = this.#options;
    log.info({ revision, rules: rules.length, brokenRules: brokenRules.length }, 'policy loaded');
    for (const { id, position, source, problems } of brokenRules.slice(0, BROKEN_RULES_LOGGED)) {
      log.error(
        { rule: { id, position, pattern: source.pattern }, problems },
        'a broken rule denies all that it matches',
      );
    }
  }
}
