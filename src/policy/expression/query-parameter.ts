import { foldCase } from '../pattern/fold-case.ts';
import { type Meter, UNMETERED } from '../work-budget.ts';
import { cannotEvaluate } from './faults.ts';

/** Node and PHP drop what comes later, without a word. */
const PAIRS_THAT_ALL_READ = 1000;
const WORK_PER_PIECE = 120;
const WORK_PER_LETTER = 8;
const WORK_PER_EXCEPTION = 1500;

/**
 * One parameter of a raw query, or null. Throws wherever a back end could read another value than this one,
 * since the rule would then judge one request and the application serve another.
 */
export function queryParameter(query: string, name: string, meter: Meter = UNMETERED): string | null {
  meter.spend(query.length + WORK_PER_LETTER * name.length);
  if (query.includes('#')) throw cannotEvaluate('the query holds a "#", where some back ends end it');
  const wanted = looseName(name);
  let value: string | null = null;
  for (const [index, pair] of query.split('&').entries()) {
    for (const piece of pair.split(';')) {
      meter.spend(WORK_PER_PIECE);
      if (piece === '') continue;
      const [written = ''] = piece.split('=', 1);
      const key = decode(written);
      meter.spend(WORK_PER_LETTER * written.length + (key === null ? WORK_PER_EXCEPTION : 0));
      // After a semicolon this may be the middle of another parameter's value, which need not be UTF-8.
      if (key === null && pair.startsWith(piece)) throw cannotEvaluate('a name in the query is badly encoded');
      const loose = looseName(key ?? written);
      if (loose !== wanted && !loose.startsWith(`${wanted}[`)) continue;
      if (value !== null) throw cannotEvaluate('the parameter is given more than once');
      if (key !== name) throw cannotEvaluate('the query has a name that some back ends take for this parameter');
      if (piece !== pair) throw cannotEvaluate('the parameter touches a ";", where some back ends split the query');
      if (index >= PAIRS_THAT_ALL_READ) {
        throw cannotEvaluate(`the parameter comes after ${PAIRS_THAT_ALL_READ} others, where some back ends stop`);
      }
      value = decode(piece.slice(written.length + 1));
      if (value === null) throw cannotEvaluate('the parameter is badly encoded');
    }
  }
  return value;
}

/**
 * ASP.NET ignores case. PHP drops leading spaces, ends a name at a NUL, and reads a dot, a space or an unclosed
 * bracket as "_". Node's qs reads `[a]` as `a`, and Rack 2 also `]a` and `a]`. URLSearchParams drops a leading "?".
 */
function looseName(name: string): string {
  const [folded = ''] = foldCase(name).trimStart().split('\0', 1);
  return folded.replace(/^[?[\]]*([^[\]]*)\]*/, '$1').replace(folded.includes(']') ? /[. ]/g : /[. []/g, '_');
}

function decode(text: string): string | null {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    return null;
  }
}
