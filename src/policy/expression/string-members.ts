import { foldCase } from '../pattern/fold-case.ts';
import { cannotEvaluate } from './faults.ts';
import { type Member, member } from './member.ts';
import type { Type } from './syntax.ts';
import { asInt, asString, checkStringLength, type Value } from './values.ts';

function method(
  spellings: string,
  gives: Type,
  call: (text: string, ...args: Value[]) => Value,
  least = 0,
  most = least,
): Member {
  return member(spellings, gives, (target, args) => call(asString(target), ...args), least, most);
}

/** For a method that costs more than the one quick pass over its operands that every operation pays for. */
function costing(work: (text: string, argument: string) => number, plain: Member): Member {
  return {
    ...plain,
    read(target, args, context) {
      context.meter.spend(work(asString(target), typeof args[0] === 'string' ? args[0] : ''));
      return plain.read(target, args, context);
    },
  };
}

/** At worst, all of the part is compared at each offset. */
const search = (text: string, part: string): number => Math.ceil((text.length * part.length) / 8);
const letterByLetter = (text: string, other: string): number => 8 * (text.length + other.length);

/** The methods of Java's String that rules use, with Java's answers. `matches` is a node of its own. */
export const STRING_MEMBERS: readonly Member[] = [
  method('length() length', 'number', (text) => text.length),
  method('isEmpty() empty', 'boolean', (text) => text === ''),
  costing(
    letterByLetter,
    method('isBlank() blank', 'boolean', (text) => [...text].every(isWhitespace)),
  ),
  method('equals()', 'boolean', (text, other) => text === other, 1),
  costing(letterByLetter, method('equalsIgnoreCase()', 'boolean', equalsIgnoreCase, 1)),
  method('startsWith()', 'boolean', (text, prefix) => text.startsWith(asString(prefix)), 1),
  method('endsWith()', 'boolean', (text, suffix) => text.endsWith(asString(suffix)), 1),
  costing(
    search,
    method('contains()', 'boolean', (text, part) => text.includes(asString(part)), 1),
  ),
  costing(
    search,
    method('indexOf()', 'number', (text, part, from = 0) => text.indexOf(asString(part), asInt(from)), 1, 2),
  ),
  costing(
    search,
    method('lastIndexOf()', 'number', (text, part) => text.lastIndexOf(asString(part)), 1),
  ),
  method('substring()', 'string', substring, 1, 2),
  costing(
    ({ length }) => length,
    method('toLowerCase()', 'string', (text) => text.toLowerCase()),
  ),
  costing(
    ({ length }) => length,
    method('toUpperCase()', 'string', (text) => text.toUpperCase()),
  ),
  method('trim()', 'string', trim),
  method('concat()', 'string', concat, 1),
  costing((text, old) => 4 * text.length + search(text, old), method('replace()', 'string', replace, 2)),
  method('toString()', 'string', (text) => text),
];

/** Java's whitespace takes in four separator controls, and leaves out the no-break spaces. */
function isWhitespace(char: string): boolean {
  return (char >= '\x1c' && char <= '\x1f') || /(?![\u00a0\u2007\u202f])[\t-\r\p{Z}]/u.test(char);
}

function equalsIgnoreCase(text: string, other: Value): boolean {
  return other !== null && foldCase(text) === foldCase(asString(other));
}

function substring(text: string, from: Value, to: Value = text.length): string {
  const [start, end] = [asInt(from), asInt(to)];
  if (start < 0 || start > end || end > text.length) throw cannotEvaluate('the range lies outside the string');
  return text.slice(start, end);
}

/** Java trims controls and the space, and no other whitespace. */
function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= 0x20) start++;
  while (start < end && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(start, end);
}

function concat(text: string, more: Value): string {
  checkStringLength(text.length + asString(more).length);
  return text + asString(more);
}

function replace(text: string, old: Value, replacement: Value): string {
  const [sought, inserted] = [asString(old), asString(replacement)];
  const pieces = sought === '' ? ['', ...text.split(''), ''] : text.split(sought);
  checkStringLength(text.length + (pieces.length - 1) * (inserted.length - sought.length));
  return pieces.join(inserted);
}
