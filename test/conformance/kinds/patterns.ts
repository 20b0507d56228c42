import { AntgateError } from '../../../src/base/errors.ts';
import { ask, policyOf } from '../../support/policies.ts';

const TEXTS = ['a', 'a', 'b', 'ab', 'A', '1', '-', '.x', 'é', '😀', ' b', '+', '(', '$', '\u2028x'];
const REGEXES = [
  ['\\d+', '12'],
  ['[a-b]*', 'ab'],
  ['a|ab', 'ab'],
  ['.+?', 'a-b'],
  ['\\w{1,2}', 'a1'],
  ['(?:a|b){2}', 'ba'],
  ['(?i)a+', 'aA'],
  ['^a.*$', 'ab'],
  ['[^-]+', 'é'],
  ['\\{a\\}', '{a}'],
  ['(a)+', 'aa'],
];
const ODDITIES = ['{', '}', '{}', ':', '{x:}', '{x:[}', '{x:b++}', '{*x}', '{{x}}', '\\', '{x:a)|(b}', '{x:[^/]+}'];

/** Pairs of a piece of a pattern and a text that it is likely to match. */
function piece(random) {
  const text = random.pick(TEXTS);
  const run = random.some(0, 2, () => random.pick(TEXTS)).join('');
  const name = random.pick(['x', 'y', 'z', 'id']);
  const [regex, example] = random.pick(REGEXES);
  if (random.chance(0.03)) return [random.pick(ODDITIES), random.pick(['{', '}', '{}', ':', run]), 'odd'];
  return random.pick([
    [text, text],
    [text, text],
    [text, text],
    ['*', run],
    ['?', [...text].at(-1)],
    [`{${name}}`, run],
    [`{${name}:${regex}}`, example],
  ]);
}

function segment(random) {
  if (random.chance(0.2)) return ['**', random.some(0, 2, () => random.pick(TEXTS))];
  const pieces = random.some(1, random.pick([1, 1, 4]), () => piece(random));
  const isOdd = pieces.some(([written, , odd], index) => odd || (written.endsWith('$}') && index < pieces.length - 1));
  return [pieces.map(([written]) => written).join(''), [pieces.map(([, text]) => text).join('')], isOdd];
}

function generate(random) {
  const segments = random.some(0, 5, () => segment(random));
  const path = segments.flatMap(([, texts]) => texts);
  if (random.chance(0.4))
    path.splice(random.between(0, path.length), random.between(0, 1), ...random.some(0, 1, () => random.pick(TEXTS)));
  const join = (parts, slash) => `/${parts.join('/')}${slash && parts.length > 0 ? '/' : ''}`;
  const slash = random.chance(0.2);
  return {
    pattern: join(
      segments.map(([written]) => written),
      slash,
    ),
    path: join(path.filter(Boolean), slash !== random.chance(0.2)),
    isOdd: segments.some(([, , isOdd]) => isOdd),
  };
}

/** Goes through the whole decision, so the index and the decoding of the path are compared along with the matcher. */
function answer({ pattern, path }) {
  const policy = policyOf([{ pattern }], { lookalikes: 'ignore' });
  const [problem] = policy.rules[0].problems;
  if (problem) throw new AntgateError(problem.code, problem.message);
  const { rule, reason, detail } = ask(policy, encodeURI(path));
  if (reason === 'rejected_uri') throw new AntgateError(reason, detail);
  return rule ? { matches: true, variables: { ...rule.variables } } : { matches: false };
}

function difference({ isOdd, pattern }, ours, theirs) {
  if (pattern.endsWith('/{*x}') && !ours.code) return 'a final {*x} takes the rest of the path, as in PathPattern';
  // Spring compiles a segment only when a path gets that far, so it may well have answered.
  if (ours.code === 'bad_regex' && isOdd) return 'a bad or Java-only regex is refused when saved';
  if (ours.matches && /capturing groups|Capturing patterns/.test(theirs.capturing?.error)) {
    return 'a variable is captured where Spring throws';
  }
  return null;
}

export const patterns = {
  name: 'pattern',
  share: 35,
  generate,
  answer,
  outcome: ({ matches, variables }) => {
    if (!matches) return 'no match';
    return Object.keys(variables).length > 0 ? 'match with variables' : 'match';
  },
  difference,
};
