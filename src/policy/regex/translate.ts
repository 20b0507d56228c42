import { CharacterSet } from './character-set.ts';
import { literal, readCharacters } from './characters.ts';
import type { Term } from './program.ts';
import { Scanner } from './scanner.ts';

/** Matching costs up to this many steps for each character. `.{1,1000}` fits. */
const MAX_STEPS = 2500;
const MAX_REPEAT = 1000;
const MAX_DEPTH = 64;

const ANY_CHARACTER = new CharacterSet([], [], true);
const JAVA_DOT = new CharacterSet([0x0a, 0x0a, 0x0d, 0x0d, 0x85, 0x85, 0x2028, 0x2029], [], true);
const QUANTIFIER = /(?:([*+?])|\{(\d+)(,\d*)?\})(\??)/y;

interface Flags {
  ignoreCase: boolean;
  dotAll: boolean;
}

/** Part of a regex, with what decides whether a linear matcher would run it as Java does. */
interface Piece {
  readonly term: Term;
  /** At least as many as its program has instructions. */
  readonly steps: number;
  /** How often its innermost part is written out. */
  readonly copies: number;
  readonly mayBeEmpty: boolean;
  /** Holds an anchor, or tries the empty text before a longer one. */
  readonly eagerlyEmpty: boolean;
  readonly hasDollar: boolean;
}

const NOTHING: Piece = { term: [], steps: 0, copies: 1, mayBeEmpty: true, eagerlyEmpty: false, hasDollar: false };

/**
 * Parses a Java regex. Only syntax that is known to mean the same in Java and RE2 gets through, so
 * what nobody thought of is refused. Throws an Error that says why.
 */
export function translateRegex(source: string, dotAll: boolean): Pick<Piece, 'term' | 'steps'> {
  const scanner = new Scanner(source);
  const { term, steps, copies } = readAlternatives(scanner, { ignoreCase: false, dotAll }, 0);
  if (scanner.next !== undefined) throw new Error('a ) has no opening (');
  if (steps > MAX_STEPS) throw new Error(`with its repeats written out, it passes the limit of ${MAX_STEPS} steps`);
  if (copies > MAX_REPEAT) throw new Error(`nested repeats may multiply to at most ${MAX_REPEAT}`);
  return { term, steps };
}

/** A flag such as `(?i)` changes `flags` up to the end of its group. */
function readAlternatives(scanner: Scanner, flags: Flags, depth: number): Piece {
  if (depth > MAX_DEPTH) throw new Error(`groups are limited to ${MAX_DEPTH} levels`);
  const pieces = [readSequence(scanner, flags, depth)];
  while (scanner.skip('|')) pieces.push(readSequence(scanner, flags, depth));
  if (pieces.length === 1) return pieces[0] as Piece;
  const all = joined(pieces);
  return {
    term: { kind: 'either', terms: pieces.map(({ term }) => term) },
    steps: all.steps + 2 * (pieces.length - 1),
    copies: all.copies,
    mayBeEmpty: pieces.some(({ mayBeEmpty }) => mayBeEmpty),
    eagerlyEmpty: all.eagerlyEmpty || pieces.slice(0, -1).some(({ mayBeEmpty }) => mayBeEmpty),
    hasDollar: pieces.some(({ hasDollar }) => hasDollar),
  };
}

function readSequence(scanner: Scanner, flags: Flags, depth: number): Piece {
  const pieces: Piece[] = [];
  while (scanner.next !== undefined && scanner.next !== '|' && scanner.next !== ')') {
    // Java's `$` also holds before a final line break, which shows only if something may follow it.
    if (pieces.at(-1)?.hasDollar)
      throw new Error('Java and RE2 do not agree on a $ that is not at the end; write \\$ for the sign');
    const change = scanner.next === '(' && scanner.take(/\(\?([is]*)(?:-([is]+))?\)/y);
    if (change) Object.assign(flags, withFlags(flags, change));
    else pieces.push(readQuotation(scanner, flags) ?? repeated(scanner, readAtom(scanner, flags, depth)));
  }
  return joined(pieces.filter(({ steps }) => steps > 0));
}

/** A quantifier after `\Q...\E` takes only its last character. */
function readQuotation(scanner: Scanner, { ignoreCase }: Flags): Piece | null {
  if (scanner.next !== '\\') return null;
  const quoted = scanner.take(/\\Q(.*?)\\E/sy)?.[1];
  if (quoted === undefined) return null;
  const pieces = [...quoted].map((char) => single(literal(char.codePointAt(0) as number, ignoreCase)));
  const last = pieces.pop();
  return last ? joined([...pieces, repeated(scanner, last)]) : NOTHING;
}

function readAtom(scanner: Scanner, flags: Flags, depth: number): Piece {
  if (scanner.next === '(') return readGroup(scanner, flags, depth);
  if (scanner.skip('.')) return single(flags.dotAll ? ANY_CHARACTER : JAVA_DOT);
  if (!'$^\\*+?{'.includes(scanner.next as string)) return single(readCharacters(scanner, flags.ignoreCase));
  const anchor = scanner.take(/[$^]|\\[Az]/y)?.[0];
  if (anchor) {
    const term = { kind: anchor === '^' || anchor === '\\A' ? 'start' : 'end' } as const;
    return { term, steps: 1, copies: 1, mayBeEmpty: true, eagerlyEmpty: true, hasDollar: anchor === '$' };
  }
  const stray = scanner.peek(/[*+?{]/y)?.[0];
  if (stray) throw new Error(`a ${stray} repeats nothing; write \\${stray} for the character`);
  return single(readCharacters(scanner, flags.ignoreCase));
}

function readGroup(scanner: Scanner, flags: Flags, depth: number): Piece {
  const capturing = scanner.take(/\((?!\?)|\(\?<[a-zA-Z][a-zA-Z\d]*>/y)?.[0];
  const plain = capturing ? null : scanner.take(/\(\?([is]*)(?:-([is]+))?:/y);
  if (!capturing && !plain) {
    if (scanner.peek(/\(\?(?:<?[=!]|>)/y)) throw new Error('RE2 has no look-ahead, look-behind or atomic groups');
    throw new Error('after (? may come only ":", "<name>" and the flags i and s');
  }
  if (capturing && capturing !== '(') {
    if (scanner.groupNames.has(capturing)) throw new Error(`two groups have the name ${capturing.slice(2)}`);
    scanner.groupNames.add(capturing);
  }
  const inside = readAlternatives(scanner, plain ? withFlags(flags, plain) : { ...flags }, depth + 1);
  if (!scanner.skip(')')) throw new Error('a ( has no closing )');
  const steps = inside.steps + (capturing ? 3 : 1);
  if (!capturing || depth > 0) return { ...inside, steps };
  const slot = 2 * scanner.outermostGroups++;
  return { ...inside, term: [{ kind: 'mark', slot }, inside.term, { kind: 'mark', slot: slot + 1 }], steps };
}

function repeated(scanner: Scanner, piece: Piece): Piece {
  const quantifier = '*+?{'.includes(scanner.next ?? '') && scanner.take(QUANTIFIER);
  if (!quantifier) return piece;
  if (scanner.next === '+') throw new Error('RE2 has no possessive quantifiers; drop the last +');
  const [least, most] = boundsOf(quantifier);
  const copies = most === Infinity ? Math.max(least, 1) : most;
  if (least > most || copies > MAX_REPEAT) throw new Error(`a repeat must count upward, to at most ${MAX_REPEAT}`);
  // Java leaves a loop at its first empty round; RE2 looks on for a longer one.
  if (most > 1 && (piece.hasDollar || (piece.mayBeEmpty && piece.eagerlyEmpty))) {
    throw new Error('Java and RE2 do not agree on repeating an anchor, or a group that tries the empty text first');
  }
  const lazy = quantifier[4] === '?';
  return {
    term: { kind: 'repeat', term: piece.term, least, most, lazy },
    steps: piece.steps * Math.max(copies, 1) + (most === Infinity ? 2 : most - least),
    copies: copies === 0 && piece.copies <= MAX_REPEAT ? 1 : Math.max(copies, 1) * piece.copies,
    mayBeEmpty: piece.mayBeEmpty || least === 0,
    eagerlyEmpty: piece.eagerlyEmpty || (lazy && (least === 0 || piece.mayBeEmpty)),
    hasDollar: piece.hasDollar,
  };
}

function boundsOf([, sign, least, most]: RegExpExecArray): [least: number, most: number] {
  if (sign) return [sign === '+' ? 1 : 0, sign === '?' ? 1 : Infinity];
  return [Number(least), most === ',' ? Infinity : Number(most?.slice(1) ?? least)];
}

function withFlags(flags: Flags, [, on = '', off = '']: RegExpExecArray): Flags {
  const isSet = (letter: string, before: boolean): boolean => !off.includes(letter) && (before || on.includes(letter));
  return { ignoreCase: isSet('i', flags.ignoreCase), dotAll: isSet('s', flags.dotAll) };
}

function single(term: Term): Piece {
  return { term, steps: 1, copies: 1, mayBeEmpty: false, eagerlyEmpty: false, hasDollar: false };
}

function joined(pieces: readonly Piece[]): Piece {
  if (pieces.length <= 1) return pieces[0] ?? NOTHING;
  return {
    term: pieces.map(({ term }) => term),
    steps: pieces.reduce((sum, { steps }) => sum + steps, 0),
    copies: pieces.reduce((most, { copies }) => Math.max(most, copies), 1),
    mayBeEmpty: pieces.every(({ mayBeEmpty }) => mayBeEmpty),
    eagerlyEmpty: pieces.some(({ eagerlyEmpty }) => eagerlyEmpty),
    hasDollar: (pieces.at(-1) as Piece).hasDollar,
  };
}
