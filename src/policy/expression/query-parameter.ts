import { foldCase } from '../pattern/fold-case.ts';
import { type Meter, UNMETERED } from '../work-budget.ts';
import { cannotEvaluate } from './faults.ts';

/** Node and PHP drop what comes later, without a word. */
const PAIRS_THAT_ALL_READ = 1000;
/** Most names are, and skipping the replacements for them saves about a microsecond for each look-up. */
const PLAIN_NAME = /^[\w-]*$/;
const WORK_PER_PIECE = 12;
const WORK_PER_NAME = 60;
/** Case is folded one letter at a time in a name that is not all ASCII. */
const WORK_PER_FOLDED_LETTER = 8;
const WORK_PER_EXCEPTION = 1500;

/** A name as the query writes it, with its first use. */
interface Parameter {
  readonly key: string | null;
  readonly loose: string;
  readonly encodedValue: string;
  readonly pairIndex: number;
  readonly touchesSemicolon: boolean;
  isRepeated: boolean;
}

/** A check has one meter, so it reads its query, and pays for that, once. */
const lastRead = new WeakMap<Meter, { readonly query: string; readonly parameters: readonly Parameter[] }>();

/**
 * One parameter of a raw query, or null. Throws wherever a back end could read another value than this one,
 * since the rule would then judge one request and the application serve another.
 */
export function queryParameter(query: string, name: string, meter: Meter = UNMETERED): string | null {
  let read = lastRead.get(meter);
  if (read?.query !== query) {
    read = { query, parameters: readParameters(query, meter) };
    lastRead.set(meter, read);
  }
  meter.spend(workToLoosen(name) + read.parameters.length + (query.length >> 5));
  const wanted = looseName(name);
  const asList = `${wanted}[`;
  const [first, second] = read.parameters.filter(({ loose }) => loose === wanted || loose.startsWith(asList));
  if (first === undefined) return null;
  if (first.key !== name) throw cannotEvaluate('the query has a name that some back ends take for this parameter');
  if (first.touchesSemicolon) throw cannotEvaluate('the parameter touches a ";", where some back ends split the query');
  if (first.pairIndex >= PAIRS_THAT_ALL_READ) {
    throw cannotEvaluate(`the parameter comes after ${PAIRS_THAT_ALL_READ} others, where some back ends stop`);
  }
  meter.spend(first.encodedValue.length);
  const value = decode(first.encodedValue, meter);
  if (value === null) throw cannotEvaluate('the parameter is badly encoded');
  if (first.isRepeated || second) throw cannotEvaluate('the parameter is given more than once');
  return value;
}

function readParameters(query: string, meter: Meter): Parameter[] {
  meter.spend(query.length);
  if (query.includes('#')) throw cannotEvaluate('the query holds a "#", where some back ends end it');
  const parameters = new Map<string, Parameter>();
  for (const [pairIndex, pair] of query.split('&').entries()) {
    for (const piece of pair.includes(';') ? pair.split(';') : [pair]) {
      meter.spend(WORK_PER_PIECE);
      if (piece === '') continue;
      const equals = piece.indexOf('=');
      const written = equals < 0 ? piece : piece.slice(0, equals);
      const earlier = parameters.get(written);
      const key = earlier ? earlier.key : decode(written, meter);
      // After a semicolon this may be the middle of another parameter's value, which need not be UTF-8.
      if (key === null && pair.startsWith(piece)) throw cannotEvaluate('a name in the query is badly encoded');
      if (earlier) {
        earlier.isRepeated = true;
        continue;
      }
      meter.spend(workToLoosen(key ?? written));
      parameters.set(written, {
        key,
        loose: looseName(key ?? written),
        encodedValue: piece.slice(written.length + 1),
        pairIndex,
        touchesSemicolon: piece !== pair,
        isRepeated: false,
      });
    }
  }
  return [...parameters.values()];
}

function workToLoosen(name: string): number {
  return WORK_PER_NAME + name.length * (Buffer.byteLength(name) === name.length ? 2 : WORK_PER_FOLDED_LETTER);
}

/**
 * ASP.NET ignores case. PHP drops leading spaces, ends a name at a NUL, and reads a dot, a space or an unclosed
 * bracket as "_". Node's qs reads `[a]` as `a`, and Rack 2 also `]a` and `a]`. URLSearchParams drops a leading "?".
 */
function looseName(name: string): string {
  if (PLAIN_NAME.test(name)) return name.toLowerCase();
  const [folded = ''] = foldCase(name).trimStart().split('\0', 1);
  return folded.replace(/^[?[\]]*([^[\]]*)\]*/, '$1').replace(folded.includes(']') ? /[. ]/g : /[. []/g, '_');
}

function decode(text: string, meter: Meter): string | null {
  if (!/[%+]/.test(text)) return text;
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    meter.spend(WORK_PER_EXCEPTION);
    return null;
  }
}
