import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EXACT, LOOKALIKES, matchPattern } from '../../src/policy/pattern/match-pattern.ts';
import { splitPath } from '../../src/policy/pattern/path.ts';
import { ask, policyOf } from '../support/policies.ts';

const PATTERN_SEGMENTS = [
  ...['a', 'b', 'A', 'ab', 'ſ', '__proto__', 'constructor', '*', '**', '**', '{x}', '?', 'a*', '*b', '*a*', 'A*b'],
  ...['a?', '{x}b{y}', '{x:a+}', '{x:ab?}', '{x:[^a]}', '{x:a|b}b', 'a{x:b*}', '{x:ab{0}}', '*ab*a', 'a**', '{x:[}'],
];
const PATH_SEGMENTS = ['a', 'b', 'A', 'B', 'ab', 'Ab', 'aab', 'abba', 'bb', 's', 'ſ', '__proto__', 'constructor'];

const pathOf = (segments) =>
  fc
    .tuple(fc.array(fc.constantFrom(...segments), { maxLength: 4 }), fc.boolean())
    .map(([parts, slash]) => `/${parts.join('/')}${slash && parts.length > 0 ? '/' : ''}`);

const rule = fc.record({
  pattern: pathOf([...PATTERN_SEGMENTS, '{*rest}']),
  methods: fc.constantFrom(undefined, undefined, ['GET'], ['POST', 'PUT'], ['PUT', 'ALL']),
  host: fc.constantFrom(undefined, undefined, undefined, 'a.test', '*.test', '*.a.test'),
});
const request = fc.tuple(
  fc.constantFrom('GET', 'HEAD', 'POST'),
  fc.constantFrom(null, 'a.test', 'b.a.test', 'test', 'other'),
  pathOf(PATH_SEGMENTS),
);

function scan(rules, method, host, path, spelling) {
  const coversMethod = ({ methods }) =>
    !methods || methods.includes('ALL') || methods.includes(method) || (method === 'HEAD' && methods.includes('GET'));
  const coversHost = (source) =>
    !source.host ||
    host === null ||
    source.host === host ||
    (source.host[0] === '*' && host.endsWith(source.host.slice(1)));
  return rules.find((r) => coversMethod(r.source) && coversHost(r.source) && matchPattern(r.pattern, path, spelling));
}

function expectScanAnswers({ rules, index }, requests, seen) {
  for (const [method, host, text] of requests) {
    const path = splitPath(text);
    const exact = scan(rules, method, host, path, EXACT)?.position;
    const lookalikes = LOOKALIKES.map((spelling) => scan(rules, method, host, path, spelling)?.position).filter(
      (position) => position < (exact ?? Number.POSITIVE_INFINITY),
    );
    const found = index.find(method, host, path, true);
    expect([found.exact?.position, ...found.lookalikes.map((match) => match.rule.position)]).toEqual([
      exact,
      ...lookalikes,
    ]);
    seen[exact ? 'exact' : 'none']++;
    seen.lookalikes += lookalikes.length;
  }
}

const someRules = fc.array(rule, { maxLength: 40, size: 'max' });
const someRequests = fc.array(request, { minLength: 30 });

test('the index finds what a first-match scan finds, for the path and each look-alike', () => {
  const seen = { exact: 0, none: 0, lookalikes: 0 };
  const property = fc.property(someRules, someRequests, (sources, requests) =>
    expectScanAnswers(policyOf(sources), requests, seen),
  );
  fc.assert(property, { seed: 20_260_101, numRuns: 1500 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(2000);
});

test('the index withholds no regex that matches, in any letter case', () => {
  const letters = [...'abABksiSIſ\u212aıİßẞσςΣ-𐐀𐐨'];
  // Each piece is a regex with a text that it matches, or nearly does.
  const letter = fc.constantFrom(...letters).map((char) => [char, char]);
  const other = fc.constantFrom(['[aA]', 'A'], ['[ab]', 'b'], ['[^a]', 'k'], ['[sſ]', 'ſ'], ['.', 'ß'], ['\\w', 'S']);
  const quotation = fc.constantFrom(['\\Qab\\E', 'ab'], ['\\Qab\\E?', 'a'], ['a\\Q\\E', 'a'], ['(?i)k', 'K'], ['', '']);
  const { row } = fc.letrec((tie) => ({
    row: fc
      .array(tie('piece'), { minLength: 1, maxLength: 4 })
      .map((pieces) => [0, 1].map((side) => pieces.map((piece) => piece[side]).join(''))),
    piece: fc.oneof({ maxDepth: 2 }, letter, letter, other, quotation, tie('group')),
    group: fc
      .tuple(
        fc.constantFrom('(', '(?:', '(?i:'),
        fc.array(tie('row'), { minLength: 1, maxLength: 6 }),
        fc.constantFrom(['', 1], ['', 1], ['?', 0], ['?', 1], ['*', 2], ['+', 2], ['{2}', 2], ['{0}', 0]),
        fc.nat(),
      )
      .map(([open, rows, [repeat, count], pick]) => [
        `${open}${rows.map(([regex]) => regex).join('|')})${repeat}`,
        rows[pick % rows.length][1].repeat(count),
      ]),
  }));
  const around = fc.constantFrom(['', ''], ['', ''], ['*', 'b'], ['?', 'a'], ['ı', 'ı'], ['A', 'A']);
  const seen = { exact: 0, none: 0, lookalikes: 0 };
  const property = fc.property(fc.array(fc.tuple(around, row, around), { minLength: 1, maxLength: 4 }), (globs) => {
    const sources = globs.map(([head, [regex], tail]) => ({ pattern: `/${head[0]}{x:${regex}}${tail[0]}` }));
    const texts = globs.map((pieces) => `/${pieces.map(([, text]) => text).join('')}`);
    const spellings = texts.flatMap((text) => [text, text.toUpperCase(), text.toLowerCase(), text.replace('s', 'ſ')]);
    const requests = spellings.map((text) => ['GET', null, text]);
    expectScanAnswers(policyOf(sources), requests, seen);
  });
  fc.assert(property, { seed: 20_260_103, numRuns: 2000 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(1000);
});

test('the index finds each of more alternatives than it files apart', () => {
  const names = ['ab', 'aab', 'abab', ...Array.from({ length: 20 }, (_, n) => `a${n}b`)];
  const policy = policyOf([{ pattern: `/{x:${names.join('|')}}`, access: 'permitAll' }]);
  expect(names.filter((name) => ask(policy, `/${name}`).reason !== 'granted')).toEqual([]);
});

test('a policy and its successor share patterns, and each still answers by its own rules alone', () => {
  const seen = { exact: 0, none: 0, lookalikes: 0 };
  const property = fc.property(someRules, someRules, someRequests, (old, added, requests) => {
    const previous = policyOf(old);
    const next = policyOf([...added, ...old.filter((_, index) => index % 2 === 0).reverse()], { previous });
    expect(next.patterns).toBe(previous.patterns);
    for (const policy of [previous, next]) expectScanAnswers(policy, requests, seen);
  });
  fc.assert(property, { seed: 20_260_102, numRuns: 400 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(500);
});

test('patterns that no rule uses any more are let go', () => {
  const libraries = new Set();
  let previous = null;
  for (let revision = 0; revision < 40; revision++) {
    previous = policyOf(
      Array.from({ length: 100 }, (_, index) => ({ pattern: `/${revision}/${index}` })),
      { previous },
    );
    libraries.add(previous.patterns);
  }
  expect(libraries.size).toBe(4);
});

test('patterns that make a backtracking matcher exponential are answered', () => {
  const policy = policyOf(
    [
      `${'/**/a'.repeat(100)}/b`,
      `/${'*a'.repeat(200)}b`,
      `/${'?*a'.repeat(60)}b*`,
      '/{x:(?:a+)+b}',
      `/{${'{a}'.repeat(200)}b`,
    ].map((pattern) => ({ pattern })),
  );
  expect(policy.brokenRules).toEqual([]);
  expect(ask(policy, '/a'.repeat(256)).reason).toBe('unmatched');
  expect(ask(policy, `/${'a'.repeat(8000)}`).reason).toBe('unmatched');
});
