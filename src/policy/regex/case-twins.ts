import { remember } from '../../base/remember.ts';
import { foldCase } from '../pattern/fold-case.ts';

/** These hold every letter that is a third form of another, as `ſ` and the Kelvin sign are. */
const BLOCKS_WITH_THIRD_FORMS = [
  [0xb5, 0xb5],
  [0x17f, 0x3f5],
  [0x1c80, 0x1c88],
  [0x1e9b, 0x1e9e],
  [0x1f88, 0x1ffc],
  [0x2126, 0x212b],
] as const;

const THIRD_FORMS = new Map<number, number[]>();
for (const [first, last] of BLOCKS_WITH_THIRD_FORMS) {
  for (let codePoint = first; codePoint <= last; codePoint++) {
    const letter = String.fromCharCode(codePoint);
    const folded = foldCase(letter);
    if (folded === letter || folded.toUpperCase() === letter) continue;
    remember(THIRD_FORMS, folded.charCodeAt(0), () => []).push(codePoint);
  }
}

const OF_ASCII = Array.from({ length: 0x80 }, (_, codePoint) => findTwins(codePoint));

/** A folded code point, and its other cases. */
export function twinsOf(folded: number): readonly number[] {
  return OF_ASCII[folded] ?? findTwins(folded);
}

function findTwins(folded: number): number[] {
  const letter = String.fromCodePoint(folded);
  const upper = letter.toUpperCase();
  const twins =
    upper !== letter && upper.length === letter.length ? [folded, upper.codePointAt(0) as number] : [folded];
  const others = THIRD_FORMS.get(folded);
  return others ? twins.concat(others) : twins;
}
