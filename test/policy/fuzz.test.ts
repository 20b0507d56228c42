import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AntgateError } from '../../src/base/errors.ts';
import { parseTarget } from '../../src/decision/target.ts';
import { compileExpression } from '../../src/policy/expression/compile-expression.ts';
import { isPrintable } from '../../src/policy/names.ts';
import { parsePattern } from '../../src/policy/pattern/pattern.ts';
import { PATH_RELAXATIONS } from '../../src/policy/source.ts';
import { grammar } from '../conformance/kinds/expression-grammar.ts';
import { randomFrom } from '../conformance/random.ts';
import { ask, policyOf } from '../support/policies.ts';

// Nothing here is timed. Inputs reach the size limits, so a parser that is exponential would never finish.
const check = (property) => fc.assert(property, { seed: 3, numRuns: 3000 });

const split = (text) => text.trim().split(/\s+/);
const anyCharacter = fc.oneof(
  fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
  fc.constantFrom(' ', '\0', '\n', '\ud800'),
);

/** Text made mostly of a language's own pieces. Now and then a few of them repeat up to `limit` characters. */
function soup(pieces, limit) {
  const piece = fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 15 }, anyCharacter);
  const run = (maxLength) => fc.array(piece, { maxLength }).map((parts) => parts.join(''));
  const long = fc
    .tuple(run(3), run(3), run(3))
    .map(([head, unit, tail]) => head.padEnd(limit - tail.length, unit) + tail);
  return fc.oneof({ arbitrary: run(10), weight: 30 }, long);
}

/** Null when it parses. */
function refusalOf(parse) {
  try {
    parse();
    return null;
  } catch (error) {
    if (!(error instanceof AntgateError)) throw error;
    return error;
  }
}

const patterns = soup(
  split(String.raw`/ / / ** * ? { } {x} {x: {y:a+} : a A . \ \d \{ \Q \E [ ] ( ) (?i) | + {9} $ %2f é İ ß`),
  1023,
).map((text) => `/${text}`);
const uris = soup(
  split(
    String.raw`/ / / a A b . .. ; \ # ? & = % %2e %2F %3b %25 %252e %252f %2510 %2500 %5c %00 %41 %c3%a9 %c0%af é İ ß`,
  ),
  16_000,
).map((text) => `/${text}`);

describe('any text', () => {
  test('as a pattern is refused with a code, or matches without a fault', () => {
    const seen = new Set();
    check(
      fc.property(patterns, uris, (pattern, uri) => {
        const refusal = refusalOf(() => parsePattern(pattern));
        const policy = policyOf([{ pattern, access: 'permitAll' }]);
        // The pattern's own text is the likeliest path to get far into it.
        const reasons = [uri, pattern.replace(/[?#;%\\]/g, 'a')].map((target) => {
          const { reason, detail } = ask(policy, target);
          return detail?.includes('work budget') ? 'over budget' : reason;
        });
        if (refusal) expect(reasons).not.toContain('granted');
        seen.add(refusal?.code ?? reasons[1]);
      }),
    );
    expect([...seen].sort()).toEqual([
      'bad_pattern',
      'bad_regex',
      'granted',
      'over budget',
      'rejected_uri',
      'unmatched',
    ]);
  });

  test('as an expression is refused with a column, or gives a decision', () => {
    const pieces =
      split(`( ) { } , . ?. ? : ?: ! - + * / ^ == < = [ ' " # @ 1 0x 1e 1.5 9L 'a' '(' #id true null and or not
      matches between hasRole( hasIpAddress( request authentication principal .name .trim() .getParameter( @a.b( T( new`);
    const spaced = soup([...pieces, ...pieces.map((piece) => ` ${piece} `)], 4096);
    const nearlySound = fc
      .tuple(fc.integer(), fc.nat(60), fc.constantFrom('', ...pieces))
      .map(([seed, at, piece]) => grammar(randomFrom(seed), true).toSpliced(at, 1, piece).join(' '));
    const seen = new Set();
    check(
      fc.property(fc.oneof(spaced, nearlySound), (access) => {
        const refusal = refusalOf(() => compileExpression(access, { variables: ['id', 'name'], beans: 'unchecked' }));
        if (refusal) expect(refusal.message).toMatch(/^column \d+: |limited to 4096 characters/);
        const { reason, detail } = ask(
          policyOf([{ pattern: '/{id}/{name}', access }], { beans: 'unchecked' }),
          '/4/a?q=1',
        );
        expect(reason === 'broken_rule').toBe(refusal !== null);
        // Evaluation turns any exception into a denial, so a fault of its own shows only in the message.
        if (!refusal) expect(detail ?? '').not.toMatch(/undefined|is not a function|Cannot |call stack|Invalid /);
        seen.add(refusal?.code ?? reason);
      }),
    );
    expect([...seen].sort()).toEqual(['bad_expression', 'denied', 'evaluation_error', 'granted']);
  });

  test('as a target is refused with a reason, or read into clean segments', () => {
    const seen = new Set();
    check(
      fc.property(uris, fc.subarray([...PATH_RELAXATIONS]), (uri, relaxations) => {
        const { refused, readings } = parseTarget(uri, relaxations);
        seen.add(refused ? 'refused' : `${readings.length > 1 ? 'several' : 'one'} read`);
        if (refused) return;
        const forbidden = relaxations.length === 0 ? /^\.{0,2}$|[/\\;%]/ : /^\.\.?$|[\0\t\r\n]/;
        const segments = readings.flatMap((reading) => reading.segments);
        expect(segments.filter((segment) => forbidden.test(segment))).toEqual([]);
        if (!relaxations.includes('backslash')) expect(segments.join()).not.toContain('\\');
        // Only a second decoding may give a control.
        const decodedOnce = /%25[01][0-9a-f]/i.test(uri) ? readings[0].segments : segments;
        expect(decodedOnce.filter((segment) => !isPrintable(segment))).toEqual([]);
        if (relaxations.length === 0) expect(readings).toHaveLength(1);
      }),
    );
    expect([...seen].sort()).toEqual(['one read', 'refused', 'several read']);
  });
});
