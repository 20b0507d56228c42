import { CharacterSet, type Table } from './character-set.ts';
import type { Scanner } from './scanner.ts';
import { rangesOfProperty } from './unicode-property.ts';

/** One code point, the first and last of each of a few ranges, or a table. */
type Characters = number | readonly number[] | Table;

const rangesOf = (bounds: string): number[] => [...bounds].map((char) => char.codePointAt(0) as number);

const SETS: Readonly<Record<string, Characters>> = {
  d: rangesOf('09'),
  D: { ranges: rangesOf('09'), negated: true },
  w: rangesOf('az09AZ__'),
  W: { ranges: rangesOf('09AZ__az'), negated: true },
  // Java counts the vertical tab as a space, and RE2 does not.
  s: rangesOf('\t\r  '),
  S: rangesOf('!\u{10ffff}\x00\x08\x0e\x1f'),
};
const CONTROLS: Readonly<Record<string, number>> = { a: 7, t: 9, n: 10, f: 12, r: 13 };
const CASE_DISTANCE = 0x20;

/** Shared, so that a letter under `(?i)` holds no more memory than any other. */
const IN_EITHER_CASE = new Map<number, CharacterSet>();
for (let upper = 0x41; upper <= 0x5a; upper++) {
  const set = new CharacterSet(range(upper, upper, true), [], false);
  IN_EITHER_CASE.set(upper, set).set(upper + CASE_DISTANCE, set);
}

/** Reads a literal, an escape or a class. */
export function readCharacters(scanner: Scanner, ignoreCase: boolean): number | CharacterSet {
  if (scanner.skip('[')) return readClass(scanner, ignoreCase);
  const one = readOne(scanner, ignoreCase);
  if (typeof one === 'number') return literal(one, ignoreCase);
  return 'negated' in one ? new CharacterSet([], [one], false) : new CharacterSet(one, [], false);
}

export function literal(codePoint: number, ignoreCase: boolean): number | CharacterSet {
  return (ignoreCase ? IN_EITHER_CASE.get(codePoint) : undefined) ?? checked(codePoint);
}

function readClass(scanner: Scanner, ignoreCase: boolean): CharacterSet {
  const negated = scanner.skip('^');
  const ranges: number[] = [];
  const tables: Table[] = [];
  const member = (): Characters => {
    if (scanner.next === undefined) throw new Error('a class has no closing ]');
    if (scanner.next === '[') throw new Error('Java and RE2 read a [ inside a class differently; write \\[');
    if (scanner.next === '&' && scanner.peek(/&&/y))
      throw new Error('Java and RE2 read && in a class differently; list the characters');
    return readOne(scanner, ignoreCase);
  };
  // A "]" that comes first is a member.
  do {
    const low = member();
    const high = typeof low === 'number' && scanner.next === '-' && scanner.take(/-(?!\])/y) ? member() : low;
    if (typeof low !== 'number') {
      if ('negated' in low) tables.push(low);
      else ranges.push(...low);
    } else if (typeof high !== 'number' || high < low) {
      throw new Error('a range must run from a character to a later one');
    } else ranges.push(...range(low, high, ignoreCase));
  } while (!scanner.skip(']'));
  return new CharacterSet(ranges, tables, negated);
}

function readOne(scanner: Scanner, ignoreCase: boolean): Characters {
  const { next } = scanner;
  if (next !== undefined && next !== '\\' && next < '\x80' && scanner.skip(next)) return next.charCodeAt(0);
  const plain = scanner.take(/[^\\]|\\[ -/:-@[-`{-~]/uy)?.[0];
  if (plain) return plain.codePointAt(plain.startsWith('\\') ? 1 : 0) as number;
  const hex = scanner.take(/\\x(?:([\da-fA-F]{2})|\{([\da-fA-F]{1,6})\})/y);
  if (hex) return Number.parseInt((hex[1] ?? hex[2]) as string, 16);
  const property = scanner.take(/\\([pP])(?:\{([^}]*)\}|([^{]))/y);
  if (property) return propertyTable((property[2] ?? property[3]) as string, property[1] === 'P', ignoreCase);
  const unicode = scanner.peek(/\\u([\da-fA-F]{4})/y);
  if (unicode) throw new Error(`RE2 lacks ${unicode[0]}; write \\x{${unicode[1]}}`);

  const letter = scanner.take(/\\(.?)/suy)?.[1] ?? '';
  const known = SETS[letter] ?? CONTROLS[letter];
  if (known !== undefined) return known;
  if (letter === '') throw new Error('it ends in a lone backslash');
  throw new Error(/[1-9k]/.test(letter) ? 'RE2 has no back-references' : `Java and RE2 do not agree on \\${letter}`);
}

function propertyTable(name: string, negated: boolean, ignoreCase: boolean): Table {
  if (ignoreCase && /^L[ult]$/.test(name)) throw new Error(`Java and RE2 do not agree on \\p{${name}} under (?i)`);
  return { ranges: rangesOfProperty(name), negated };
}

/** Java's `(?i)` pairs ASCII letters only, where RE2's would also let `k` match the Kelvin sign. */
function range(low: number, high: number, ignoreCase: boolean): number[] {
  const twins = (first: number, last: number, shift: number): number[] => {
    const [from, to] = [Math.max(low, first), Math.min(high, last)];
    return ignoreCase && from <= to ? [from + shift, to + shift] : [];
  };
  const written = [checked(low), checked(high)];
  return ignoreCase ? [...written, ...twins(0x41, 0x5a, CASE_DISTANCE), ...twins(0x61, 0x7a, -CASE_DISTANCE)] : written;
}

function checked(codePoint: number): number {
  if (codePoint > 0x10ffff || (codePoint >= 0xd800 && codePoint <= 0xdfff)) {
    throw new Error(`U+${codePoint.toString(16).toUpperCase()} is not a character`);
  }
  return codePoint;
}
