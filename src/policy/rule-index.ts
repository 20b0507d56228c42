import { remember } from '../base/remember.ts';
import { hostPatternsCovering } from './host.ts';
import { EXACT, LOOKALIKES, matchPattern, type Spelling } from './pattern/match-pattern.ts';
import type { Path } from './pattern/path.ts';
import type { PatternTrie } from './pattern/pattern-trie.ts';
import type { Rule } from './rule.ts';
import { type Meter, UNMETERED } from './work-budget.ts';

export interface Lookalike {
  readonly rule: Rule;
  readonly spelling: Spelling;
}

export interface Matches {
  /** The first rule that matches the path as written. */
  readonly exact: Rule | null;
  /** For each look-alike spelling, its first match, where that comes before the exact one. */
  readonly lookalikes: readonly Lookalike[];
}

/** The rules of one slot of the trie, each list in policy order. */
class Crowd {
  readonly anyHost: Rule[] = [];
  readonly hosted: Rule[] = [];
  byHost: Map<string, Rule[]> | null = null;

  add(rule: Rule): this {
    if (rule.host === null) this.anyHost.push(rule);
    else {
      this.hosted.push(rule);
      this.byHost ??= new Map();
      remember(this.byHost, rule.host, () => []).push(rule);
    }
    return this;
  }
}

const NO_LOOKALIKES: readonly Lookalike[] = [];

/** Finds what a first-match scan of all rules would, at a cost that follows the path. */
export class RuleIndex {
  readonly #trie: PatternTrie;
  // Most slots have one rule for any host, which stands there alone: in a large policy each hop misses the CPU's cache.
  readonly #bySlot: (Rule | Crowd | undefined)[] = [];

  /** The trie may hold other policies' patterns too. */
  constructor(trie: PatternTrie) {
    this.#trie = trie;
  }

  /** Rules must be added in policy order. */
  add(rule: Rule): void {
    for (const slot of this.#trie.add(rule.pattern)) {
      // Filled up to the slot, since a long gap would turn the array into a hash table.
      while (this.#bySlot.length <= slot) this.#bySlot.push(undefined);
      const present = this.#bySlot[slot];
      if (present instanceof Crowd) present.add(rule);
      else if (present) this.#bySlot[slot] = new Crowd().add(present).add(rule);
      else this.#bySlot[slot] = rule.host === null ? rule : new Crowd().add(rule);
    }
  }

  /** With the host unknown (null), every host's rules count as matching. Throws when the meter does. */
  find(method: string, host: string | null, path: Path, withLookalikes: boolean, meter: Meter = UNMETERED): Matches {
    const search = new Search(method, path, withLookalikes, meter);
    for (const slot of this.#trie.candidates(path, meter)) {
      const present = this.#bySlot[slot];
      if (present instanceof Crowd) search.scanCrowd(present, host);
      else if (present) search.consider(present);
    }
    return search.result();
  }
}

class Search {
  readonly #method: string;
  readonly #path: Path;
  readonly #withLookalikes: boolean;
  readonly #meter: Meter;
  #exact: Rule | null = null;
  #lookalikes: Map<Spelling, Rule> | null = null;

  constructor(method: string, path: Path, withLookalikes: boolean, meter: Meter) {
    this.#method = method;
    this.#path = path;
    this.#withLookalikes = withLookalikes;
    this.#meter = meter;
  }

  scanCrowd({ anyHost, hosted, byHost }: Crowd, host: string | null): void {
    this.#scan(anyHost);
    if (byHost === null) return;
    this.#meter.spend(4 * (host?.length ?? 0));
    if (host === null) this.#scan(hosted);
    else for (const hostPattern of hostPatternsCovering(host)) this.#scan(byHost.get(hostPattern) ?? []);
  }

  /** False when an earlier rule has matched, so that no later one can matter either. */
  consider(rule: Rule): boolean {
    if (!isBefore(rule, this.#exact)) return false;
    this.#meter.spend(1 + (rule.methods?.length ?? 0));
    if (rule.methods !== null && !rule.methods.includes(this.#method)) return true;
    if (matchPattern(rule.pattern, this.#path, EXACT, this.#meter)) this.#exact = rule;
    else if (this.#withLookalikes) this.#tryLookalikes(rule);
    return true;
  }

  result(): Matches {
    const exact = this.#exact;
    const found = this.#lookalikes;
    if (found === null) return { exact, lookalikes: NO_LOOKALIKES };
    const lookalikes = LOOKALIKES.flatMap((spelling) => {
      const rule = found.get(spelling);
      return rule && isBefore(rule, exact) ? [{ rule, spelling }] : [];
    });
    return { exact, lookalikes };
  }

  #scan(rules: readonly Rule[]): void {
    for (const rule of rules) if (!this.consider(rule)) return;
  }

  #tryLookalikes(rule: Rule): void {
    for (const spelling of LOOKALIKES) {
      if (
        isBefore(rule, this.#lookalikes?.get(spelling) ?? null) &&
        matchPattern(rule.pattern, this.#path, spelling, this.#meter)
      ) {
        this.#lookalikes ??= new Map();
        this.#lookalikes.set(spelling, rule);
      }
    }
  }
}

function isBefore(rule: Rule, other: Rule | null): boolean {
  return other === null || rule.position < other.position;
}
