import { cannotEvaluate } from './faults.ts';

/** Boxed, because Java tells `2.0` from `2`. */
export class Double {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** A JavaScript number is Java's int, and a bigint its long. */
export type Numeric = number | bigint | Double;

// These two have no state of their own: their members read the check's context.
export const AUTHENTICATION = Symbol('authentication');
export const REQUEST = Symbol('request');

export type Value = string | boolean | null | Numeric | readonly Value[] | typeof AUTHENTICATION | typeof REQUEST;

/** Spring's own limit on concatenation. Without one, a chain of `replace` calls grows exponentially. */
const MAX_STRING_LENGTH = 100_000;

export function isNumeric(value: Value): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof Double;
}

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

export function describe(value: Value): string {
  if (value === null) return 'null';
  if (typeof value === 'symbol') return value.description as string;
  if (typeof value === 'number') return 'an int';
  if (typeof value === 'bigint') return 'a long';
  if (value instanceof Double) return 'a double';
  return isList(value) ? 'a list' : `a ${typeof value}`;
}

/** SpEL would convert many of these. A guess could grant, so antgate converts nothing. */
export function wrongType(wanted: string, value: Value): Error {
  return cannotEvaluate(`expected ${wanted}, but got ${describe(value)}`);
}

export function asString(value: Value = null): string {
  if (typeof value !== 'string') throw wrongType('a string', value);
  return value;
}

export function asInt(value: Value = null): number {
  if (typeof value !== 'number') throw wrongType('an int', value);
  return value;
}

export function asBoolean(value: Value): boolean {
  if (typeof value !== 'boolean') throw wrongType('a boolean', value);
  return value;
}

export function asList(value: Value = null): readonly Value[] {
  if (!isList(value)) throw wrongType('a list', value);
  return value;
}

/** What one pass over the value costs, in a WorkBudget's units. */
export function sizeOf(value: Value): number {
  if (typeof value === 'string') return value.length >> 2;
  if (!isList(value)) return 0;
  let size = value.length;
  for (const item of value) size += sizeOf(item);
  return size;
}

export function checkStringLength(length: number): void {
  if (length > MAX_STRING_LENGTH) throw cannotEvaluate(`a string is limited to ${MAX_STRING_LENGTH} characters`);
}

/** Java's `equals`, which lists use: unlike `==`, it tells `1` from `1L` and `1.0`. */
export function isSame(left: Value, right: Value): boolean {
  if (left instanceof Double) return right instanceof Double && Object.is(left.value, right.value);
  if (!isList(left) || !isList(right)) return left === right;
  return left.length === right.length && left.every((item, index) => isSame(item, right[index] as Value));
}
