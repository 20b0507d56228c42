import type { Meter } from '../work-budget.ts';
import { foldCase } from './fold-case.ts';
import type { GlobPart } from './glob.ts';

/** Values filed under pieces of text; a look-up costs one probe for each distinct length. */
class TextMap<Value> {
  readonly values = new Map<string, Value>();
  readonly lengths: number[] = [];

  ensure(key: string, create: () => Value): Value {
    let value = this.values.get(key);
    if (value === undefined) {
      value = create();
      this.values.set(key, value);
      if (!this.lengths.includes(key.length)) this.lengths.push(key.length);
    }
    return value;
  }
}

/** Text inside a glob is filed under this much of its end, which bounds the probes at each offset. */
const MAX_INFIX_LENGTH = 12;
const WORK_PER_PROBE = 6;

/**
 * Files globs under the text that a matching segment must begin with, end with and contain, so that
 * thousands of siblings such as `*.ext1`, `*.ext2` cost no more than one. It may offer a glob that then
 * fails to match; it never withholds one that matches in any letter case.
 */
export class GlobSieve<Value> {
  readonly #byPrefix = new TextMap<TextMap<TextMap<Value>>>();

  ensure(parts: readonly GlobPart[], create: () => Value): Value {
    const texts = requiredTexts(parts).map(foldCase);
    const infix = texts.slice(1, -1).reduce((longest, text) => (text.length > longest.length ? text : longest), '');
    return this.#byPrefix
      .ensure(texts[0] as string, () => new TextMap())
      .ensure(texts.at(-1) as string, () => new TextMap())
      .ensure(infix.slice(-MAX_INFIX_LENGTH), create);
  }

  /** Adds each value that may suit this folded segment to `found`, once. */
  collect(segment: string, found: Value[], meter: Meter): void {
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
        const byInfix = bySuffix.values.get(segment.slice(segment.length - suffixLength));
        if (byInfix) collectContained(byInfix, segment, found, meter);
      }
    }
  }
}

function collectContained<Value>(byInfix: TextMap<Value>, segment: string, found: Value[], meter: Meter): void {
  const first = found.length;
  for (const length of byInfix.lengths) {
    const lastOffset = length === 0 ? 0 : segment.length - length;
    meter.spend(WORK_PER_PROBE * Math.max(lastOffset + 1, 1));
    for (let offset = 0; offset <= lastOffset; offset++) {
      const value = byInfix.values.get(segment.slice(offset, offset + length));
      if (value === undefined) continue;
      meter.spend((found.length - first) >> 3);
      if (!found.includes(value, first)) found.push(value);
    }
  }
}

/** The texts around the wildcards, in order: at least two, of which the first and last may be empty. */
function requiredTexts(parts: readonly GlobPart[]): string[] {
  const texts = [''];
  for (const part of parts) {
    if (part.kind === 'text') texts[texts.length - 1] += part.text;
    else {
      if (part.kind === 'regex') texts[texts.length - 1] += literalStartOf(part.regex);
      texts.push('');
    }
  }
  return texts;
}

/** Plain characters that open a regex with no alternatives, less one that a quantifier makes optional. */
function literalStartOf(regex: string): string {
  // A flag group or an empty quotation is skipped by the parser, so a quantifier after it reaches back.
  if (/\||\(\?|\\Q/.test(regex)) return '';
  return /^[\w-]*(?![*?{])/.exec(regex)?.[0] ?? '';
}
