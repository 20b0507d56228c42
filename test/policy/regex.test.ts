import { expect, test } from 'vitest';
import { compileRegex } from '../../src/policy/regex.ts';

test.each([
  ['b++', 'possessive'],
  ['a{2}+', 'possessive'],
  ['(?=a)a', 'look-ahead'],
  ['(?<!a)b', 'look-behind'],
  ['(?>a)', 'atomic'],
  ['(a)\\1', 'back-references'],
  ['\\p{Alpha}', '\\p{Alpha}'],
  ['\\p{IsHan}', 'a script (\\p{Han})'],
  ['(?i)\\p{Lu}', 'under (?i)'],
  ['[a-z&&[^b]]', '&&'],
  ['[]&&a]', '&&'],
  ['[[:alpha:]]', 'a [ inside a class'],
  ['[\\u4e00-\\u9fa5]', 'write \\x{4e00}'],
  ['\\bword', '\\b'],
  ['\\v', '\\v'],
  ['\\0101', '\\0'],
  ['\\Qa', '\\Q'],
  ['(?U)a*', 'the flags i and s'],
  ['(?m)^a', 'the flags i and s'],
  ['a$\\s', 'a $ that is not at the end'],
  ['(?:|a)*', 'tries the empty text first'],
  ['a{,2}', 'repeats nothing'],
  ['[z-a]', 'a range'],
  ['[a', 'no closing ]'],
  ['(a', 'no closing )'],
  ['a)|(b', 'no opening ('],
  ['a\\', 'lone backslash'],
  ['\\x{d83d}', 'not a character'],
  ['(?:a{40}){40}', 'nested repeats'],
  ['(?<n>a)(?<n>b)', 'two groups have the name'],
  ['a{1001}', 'at most 1000'],
  ['(?:[a-z]{50}x){50}', 'limit of 2500 steps'],
])('refuses %s, and says why', (source, why) => {
  expect(() => compileRegex(source)).toThrow(
    expect.objectContaining({ code: 'bad_regex', message: expect.stringContaining(why) }),
  );
});

test.each([
  ['.', ['a', '😀'], ['\n', '\r', '\u0085', '\u2028', '\u2029']],
  ['(?s).', ['\n', '\r'], ['']],
  ['\\s', [' ', '\v'], ['\u00a0']],
  ['[^\\S]', ['\v'], ['a']],
  ['(?i)[a-z]ké', ['SKé'], ['ſké', 's\u212aé', 'skÉ']],
  ['(?:(?i)a)b', ['Ab'], ['AB']],
  ['[\\w-.]+', ['a-b.c'], ['a,b']],
  ['[]a]', [']'], ['[']],
  ['\\Qa.\\E+', ['a..'], ['a.a.', 'ab']],
  ['^a$|^b$', ['a', 'b'], ['a\n']],
  ['\\p{Han}+', ['江南'], ['a']],
  ['(?<n>a*)*b', ['b', 'aab'], ['a']],
])('reads %s as Java does', (source, matching, others) => {
  const regex = compileRegex(source);
  expect([...matching, ...others].filter((text) => regex.testExact(text))).toEqual(matching);
});

test.each(['.{1,#}', '(a|bc){#}', '(?:a*b?){0,#}', '((a+){#}){2}', '(?:[a-z]+?\\d{2,}){#,}'])(
  'the largest %s that is accepted compiles to a bounded program',
  (form) => {
    const sizes = Array.from({ length: 40 }, (_, index) => {
      try {
        const regex = compileRegex(form.replace('#', String(25 * (index + 1))));
        return [regex.program.size, regex.steps];
      } catch {
        return [0, 0];
      }
    });
    expect(sizes.filter(([size, steps]) => size > steps + 1)).toEqual([]);
    expect(Math.max(...sizes.flat())).toBeGreaterThan(1000);
    expect(Math.max(...sizes.flat())).toBeLessThan(2600);
  },
);

test('refuses groups that nest too deeply', () => {
  expect(() => compileRegex(`${'('.repeat(2000)}a${')'.repeat(2000)}`)).toThrow('limited to 64 levels');
});
