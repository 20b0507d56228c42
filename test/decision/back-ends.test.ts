import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseTarget } from '../../src/decision/target.ts';
import { PATH_RELAXATIONS } from '../../src/policy/source.ts';
import { runs } from '../analysis/small-worlds.ts';
import { ask, policyOf } from '../support/policies.ts';
import { servingsOf } from './back-ends.ts';

const words = (text) => fc.constantFrom(...text.split(' '));
const piece = fc.oneof(
  { weight: 5, arbitrary: words('/ / admin admin x .pdf') },
  { weight: 3, arbitrary: words('\\ %5c %5C %2e %2E %2Epdf %2510 %2510 %251f %2520%2510 %257f') },
  { weight: 2, arbitrary: words('. .. %2e%2e ..%5c ; ;x %3b %2f %25 %252e %255c %252f %2561 %00 %2500 %2509 %250a') },
);
const paths = fc.array(piece, { minLength: 1, maxLength: 7 }).map((pieces) => `/${pieces.join('')}`);
const settings = fc.oneof(fc.constant([...PATH_RELAXATIONS]), fc.subarray([...PATH_RELAXATIONS]));

const segmentsOf = ({ segments, trailingSlash }) => (trailingSlash ? [...segments, ''] : segments);

test('however a back end reads an admitted path, that reading is decided too', () => {
  const admitted = { '%2e': 0, '%5c': 0, '\\': 0, '%2510': 0 };
  const property = fc.property(paths, settings, (path, allowInPath) => {
    const { readings } = parseTarget(path, allowInPath);
    if (!readings) return;
    for (const form of Object.keys(admitted)) if (path.toLowerCase().includes(form)) admitted[form]++;
    const decided = new Set(readings.map((reading) => JSON.stringify(segmentsOf(reading))));
    expect(servingsOf(path).filter(({ segments }) => !decided.has(JSON.stringify(segments)))).toEqual([]);
  });
  fc.assert(property, runs(8000));
  expect(Math.min(...Object.values(admitted))).toBeGreaterThan(200);
});

test('no setting lets a request reach what its plain form could not', () => {
  const rule = fc.record({
    pattern: words('/ /admin /admin/** /admin.* /*/admin /x/** /* /*/* /**/*.pdf /**/x /**'),
    access: words('permitAll permitAll denyAll'),
  });
  const seen = { allow: 0, deny: 0 };
  const property = fc.property(paths, settings, fc.array(rule, { maxLength: 4 }), (path, allowInPath, rules) => {
    const { decision, reason } = ask(policyOf(rules, { unmatched: 'allow', allowInPath }), path);
    if (reason !== 'rejected_uri') seen[decision]++;
    if (decision === 'deny') return;
    const strict = policyOf(rules, { unmatched: 'allow' });
    for (const { by, segments } of servingsOf(path)) {
      const plain = `/${segments.map(encodeURIComponent).join('/')}`;
      // What has no plain form, such as a name with a backslash in it, is the other test's.
      expect(ask(strict, plain).reason, `${by}: ${plain}`).toMatch(/^(?:granted|unmatched|rejected_uri)$/);
    }
  });
  fc.assert(property, runs(3000));
  expect(Math.min(seen.allow, seen.deny)).toBeGreaterThan(100);
});
