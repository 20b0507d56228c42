/** Many ranges that a set takes in, or all but which it takes in, such as those of `\p{L}` and `\W`. */
export interface Table {
  /** The first and last code point of each range, in order. */
  readonly ranges: ArrayLike<number>;
  readonly negated: boolean;
}

const NO_TABLES: readonly Table[] = [];

/** A class of a regex. It is kept as written, so reading one costs no more than its source is long. */
export class CharacterSet {
  /** What a test costs beyond one step. */
  readonly work: number;
  readonly #ranges: readonly number[];
  readonly #tables: readonly Table[];
  readonly #negated: boolean;

  /** `ranges` holds the first and last code point of each, in any order. */
  constructor(ranges: readonly number[], tables: readonly Table[], negated: boolean) {
    this.#ranges = ranges.slice();
    this.#tables = tables.length > 0 ? tables.slice() : NO_TABLES;
    this.#negated = negated;
    this.work = (ranges.length >> 2) + 4 * tables.length;
  }

  has(codePoint: number): boolean {
    let found = this.#lists(codePoint);
    for (let index = 0; !found && index < this.#tables.length; index++) {
      const { ranges, negated } = this.#tables[index] as Table;
      found = isInOrdered(ranges, codePoint) !== negated;
    }
    return found !== this.#negated;
  }

  /** For the cases of one letter. They are joined before any negation, so `[^a]` has neither `a` nor `A`. */
  hasOneOf(twins: readonly number[]): boolean {
    let found = false;
    for (const twin of twins) found ||= this.#lists(twin);
    for (const { ranges, negated } of this.#tables)
      found ||= twins.some((twin) => isInOrdered(ranges, twin)) !== negated;
    return found !== this.#negated;
  }

  /** The members of a set that lists each alone, as `[Aa]` does. Of any other set, none. */
  singleMembers(): readonly number[] {
    const ranges = this.#ranges;
    if (this.#negated || this.#tables.length > 0) return [];
    return ranges.every((bound, index) => bound === ranges[index ^ 1]) ? ranges : [];
  }

  /** The first and last code point of each range. */
  bounds(): number[] {
    return [this.#ranges, ...this.#tables.map(({ ranges }) => Array.from(ranges))].flat();
  }

  #lists(codePoint: number): boolean {
    const ranges = this.#ranges;
    for (let index = 0; index < ranges.length; index += 2) {
      if (codePoint >= (ranges[index] as number) && codePoint <= (ranges[index + 1] as number)) return true;
    }
    return false;
  }
}

function isInOrdered(ranges: ArrayLike<number>, codePoint: number): boolean {
  let low = 0;
  let high = ranges.length >> 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (codePoint < (ranges[2 * middle] as number)) high = middle;
    else if (codePoint > (ranges[2 * middle + 1] as number)) low = middle + 1;
    else return true;
  }
  return false;
}
