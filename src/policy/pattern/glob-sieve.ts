import { remember } from '../../base/remember.ts';
import type { Meter } from '../work-budget.ts';
import type { Glob } from './glob.ts';
import { GAP, outlinesOf } from './outline.ts';

/** Values filed under pieces of text; a look-up costs one probe for each distinct length. */
class TextMap<Value> {
  readonly values = new Map<string, Value>();
  readonly lengths: number[] = [];

  ensure(key: string, create: () => Value): Value {
    if (!this.lengths.includes(key.length)) this.lengths.push(key.length);
    return remember(this.values, key, create);
  }
}

/** A glob is filed once for each outline, and a text may occur twice, so both are marked by the last look-up. */
interface Entry<Value> {
  readonly value: Value;
  seenBy: number;
}

/** The globs that ask for the texts on the way here, and those that ask for more. */
class Shelf<Value> {
  entries: Entry<Value>[] | null = null;
  /** By the text's first code unit, so that most offsets of a long segment need no probe. */
  byInfix: Map<number, TextMap<Shelf<Value>>> | null = null;
  seenBy = 0;
}

/** These bound the probes at each offset, and the passes over a segment. */
const MAX_INFIX_LENGTH = 32;
const MAX_INFIXES = 4;
const WORK_PER_PROBE = 6;

/**
 * Files globs under the text that a matching segment must begin with, end with and contain, so that
 * thousands of siblings such as `*.ext1`, `*.ext2` cost no more than one. It may offer a glob that then
 * fails to match; it never withholds one that matches in any letter case.
 */
export class GlobSieve<Value> {
  readonly #byOutlines = new Map<string, Value>();
  readonly #byPrefix = new TextMap<TextMap<Shelf<Value>>>();
  #lookUps = 0;

  /** Globs with the same outlines share a value. */
  ensure(glob: Glob, create: () => Value): Value {
    const outlines = outlinesOf(glob).map(requiredTexts);
    return remember(this.#byOutlines, JSON.stringify(outlines), () => {
      const entry = { value: create(), seenBy: 0 };
      for (const texts of outlines) {
        const shelf = this.#shelfFor(texts);
        if (shelf.entries) shelf.entries.push(entry);
        else shelf.entries = [entry];
      }
      return entry.value;
    });
  }

  /** Adds each value that may suit this folded segment to `found`, once. */
  collect(segment: string, found: Value[], meter: Meter): void {
    this.#lookUps++;
    for (const prefixLength of this.#byPrefix.lengths) {
      meter.spend(1);
      if (prefixLength > segment.length) continue;
      meter.spend(WORK_PER_PROBE + (prefixLength >> 2));
      const bySuffix = this.#byPrefix.values.get(segment.slice(0, prefixLength));
      if (bySuffix === undefined) continue;
      for (const suffixLength of bySuffix.lengths) {
        meter.spend(1);
        if (prefixLength + suffixLength > segment.length) continue;
        meter.spend(WORK_PER_PROBE + (suffixLength >> 2));
        const shelf = bySuffix.values.get(segment.slice(segment.length - suffixLength));
        if (shelf) this.#collectFrom(shelf, segment, found, meter);
      }
    }
  }

  #shelfFor([prefix, suffix, ...infixes]: RequiredTexts): Shelf<Value> {
    let shelf = this.#byPrefix.ensure(prefix, () => new TextMap()).ensure(suffix, () => new Shelf());
    for (const infix of infixes) {
      shelf.byInfix ??= new Map();
      shelf = remember(shelf.byInfix, infix.charCodeAt(0), () => new TextMap()).ensure(infix, () => new Shelf());
    }
    return shelf;
  }

  #collectFrom(shelf: Shelf<Value>, segment: string, found: Value[], meter: Meter): void {
    if (shelf.seenBy === this.#lookUps) return;
    shelf.seenBy = this.#lookUps;
    const { entries, byInfix } = shelf;
    if (entries) {
      meter.spend(entries.length);
      for (const entry of entries) {
        if (entry.seenBy !== this.#lookUps) found.push(entry.value);
        entry.seenBy = this.#lookUps;
      }
    }
    if (byInfix === null) return;
    meter.spend(1 + (segment.length >> 1));
    for (let offset = 0; offset < segment.length; offset++) {
      const texts = byInfix.get(segment.charCodeAt(offset));
      if (texts === undefined) continue;
      meter.spend(WORK_PER_PROBE * texts.lengths.length);
      for (const length of texts.lengths) {
        const next = texts.values.get(segment.slice(offset, offset + length));
        if (next) this.#collectFrom(next, segment, found, meter);
      }
    }
  }
}

type RequiredTexts = readonly [prefix: string, suffix: string, ...infixes: string[]];

/** The longest inner text comes first, as the least likely to occur. */
function requiredTexts(outline: string): RequiredTexts {
  const [prefix = '', ...inner] = outline.split(GAP);
  const suffix = inner.pop() ?? '';
  const infixes = [...new Set(inner.flatMap(piecesOf))].sort((one, other) => other.length - one.length);
  return [prefix, suffix, ...infixes.slice(0, MAX_INFIXES)];
}

function piecesOf(text: string): string[] {
  return Array.from({ length: Math.ceil(text.length / MAX_INFIX_LENGTH) }, (_, index) =>
    text.slice(index * MAX_INFIX_LENGTH, (index + 1) * MAX_INFIX_LENGTH),
  );
}
