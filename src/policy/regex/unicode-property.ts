import { RE2JS } from 're2js';
import { remember } from '../../base/remember.ts';

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cfo])$/;

/** Unicode has a few hundred such names, and no other gets in. */
const rangesByName = new Map<string, ArrayLike<number>>();

/** The ranges of `\p{name}`, from RE2's tables, which do not change with the version of Node. */
export function rangesOfProperty(name: string): ArrayLike<number> {
  return remember(rangesByName, name, () => {
    if (!CATEGORY.test(name) && !isScript(name)) {
      throw new Error(
        `Java and RE2 do not agree on \\p{${name}}; use a class, a category (\\p{L}) or a script (\\p{Han})`,
      );
    }
    const instructions: { runes: ArrayLike<number> }[] = RE2JS.compile(`\\p{${name}}`).re2().prog.inst;
    const runes = instructions.find((instruction) => instruction.runes.length > 0)?.runes ?? [];
    return Int32Array.from(runes.length === 1 ? [runes[0] as number, runes[0] as number] : runes);
  });
}

/** Java writes `\p{IsHan}` and rejects RE2's `\p{Han}`, so the latter can mean nothing else. */
function isScript(name: string): boolean {
  try {
    return /^\w+$/.test(name) && new RegExp(`\\p{Script=${name}}`, 'u').unicode;
  } catch {
    return false;
  }
}
