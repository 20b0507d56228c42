import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { foldCase } from '../../src/policy/pattern/fold-case.ts';
import { parseParts } from '../../src/policy/pattern/segment.ts';
import { compileRegex } from '../../src/policy/regex.ts';

const ATOMS = String.raw`a a b b A k é Σ ς 😀 . [ab] [^a] [^k] [A-Z] \d \w \W \p{Lu} \P{Ll} [\p{Greek}1] ^ \z`.split(
  ' ',
);
const QUANTIFIERS = ['', '', '', ...'* + ? *? +? ?? {2} {0,2} {2,} {0} {1,3}?'.split(' ')];
const textOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), maxLength });

const { sequence } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: fc.constantFrom(...ATOMS), weight: 3 },
    fc.array(tie('sequence'), { minLength: 1, maxLength: 2 }).map((choices) => `(?:${choices.join('|')})`),
  ),
  sequence: fc
    .array(fc.tuple(tie('atom'), fc.constantFrom(...QUANTIFIERS)), { maxLength: 2 })
    .map((pieces) => pieces.flat().join('')),
}));

test('the matcher gives the answers and the groups that RE2 does, with and without letter case', () => {
  let matches = 0;
  const texts = fc.array(fc.oneof(textOf('ab', 5), textOf('abAB1kKſ\u212aéÉσΣς😀\n', 3)), { minLength: 12 });
  const property = fc.property(sequence, sequence, fc.boolean(), texts, (first, second, folded, written) => {
    const source = `(${first})(${second})`;
    let ours = null;
    try {
      ours = compileRegex(source, true);
    } catch (error) {
      expect(error.message).toContain('do not agree on repeating');
      return;
    }
    const theirs = RE2JS.compile(source, RE2JS.DOTALL | (folded ? RE2JS.CASE_INSENSITIVE : 0));
    for (const text of folded ? written.map(foldCase) : written) {
      const [bounds, matcher] = [[], theirs.matcher(text)];
      const expected = matcher.matches() && [1, 2].flatMap((group) => [matcher.start(group), matcher.end(group)]);
      expect(ours.testExact(text, undefined, folded, bounds) && bounds, `${source} on ${text}`).toEqual(expected);
      if (expected) matches++;
    }
  });
  fc.assert(property, { seed: 20_261_220, numRuns: 1200 });
  expect(matches).toBeGreaterThan(1500);
});

test("braces pair up as Spring's own regex pairs them", () => {
  const spring = /\?|\*|\{((?:\{[^/]+?\}|[^/{}]|\\[{}])+?)\}/g;
  const property = fc.property(textOf('{{{}}}\\a*?', 12), (segment) => {
    const outline = parseParts(segment).map((part) => (part.kind === 'text' ? part.text : '#'));
    expect(outline.join('')).toBe(segment.replace(spring, '#'));
  });
  fc.assert(property, { seed: 20_261_221, numRuns: 5000 });
});
