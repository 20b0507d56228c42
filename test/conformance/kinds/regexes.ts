import { compileRegex } from '../../../src/policy/regex.ts';

const split = (text) => text.trim().split(/\s+/);

const CHARACTERS = [...'aaaabbbAkKs1_- ]&.\\é😀', ...'\n\r\v\t\u0085\u2028\u212aſÉ٣'];
const ATOMS = split(
  String.raw`a a a b b k S 1 é 😀 - ] } & . . \. \\ \- \d \D \w \W \s \S \n \t \x61 \x{1F600} \Qa.\E`,
);
const CATEGORIES = split(String.raw`\pL \p{L} \P{L} \p{Nd} \p{Zl} \p{So} \p{Cc}`);
const MEMBERS = split(
  String.raw`a b k s A-Z a-k Z-a 0-9 é à-ÿ 😀 . $ \] \\ \- \d \w \W \s \S \n \x61-\x7a \p{L} \P{L}`,
);
const QUANTIFIERS = split('* + ? *? +? ?? {2} {0,2} {1,} {1,2}? {0}');
const OPENERS = split('( (?: (?: (?i: (?s: (?-i:');

/** Whatever either engine gives a meaning to. Much of it must be refused; none of it may be misread. */
const ANYTHING = split(String.raw`
  a b k [ [ [^ ] ] ( ) (?: | * + ? ^ $ - - & && { } {1} {,2} {01} {2,1} , : \ \Q \E \Q\E . (?i) (?s) (?-i) (?m) (?x) (?u)
  (?U) (?d) (?) (?i-) (?=a) (?!a) (?<=a) (?>a) (?<n>a) (?P<n>a) (?#a) [:alpha:] [[:alpha:]] \b \B \A \z \Z \G \R \X \h \H \v \V
  \e \a \f \cA \0 \01 \141 \1 \k<n> \u0061 \x6 \x{d83d} \N{DIGIT_ONE} \C \é \_ \< \p{Lu} \P{Ll} \p{Alpha} \p{Lower} \p{IsL}
  \p{^L} \p{l} \p{LC} \p{C} \p{Any} \p{ASCII} \p{IsLatin} \p{Latin} \p{InGreek} \p{javaLowerCase} \d \s \S \w
`);

/** `safe` stays within what antgate promises to accept: no piece that may be empty is repeated. */
function sequence(random, depth, safe) {
  const atom = () =>
    random.oneOf(
      () => random.pick(ATOMS),
      () => random.pick(['a', 'b', '.', random.pick(CATEGORIES)]),
      () =>
        `[${random.pick(['', '^'])}${random.some(1, 3, () => random.pick(MEMBERS)).join('')}${random.pick(['', '-'])}]`,
      () => (depth === 0 ? 'a' : `${random.pick(OPENERS)}${alternatives(random, depth - 1, safe)})`),
    );
  const term = () => {
    if (random.chance(0.06)) return random.pick(safe ? ['(?i)', '(?s)'] : ['^', '$', '\\z', '(?i)']);
    return atom() + (random.chance(0.45) ? random.pick(QUANTIFIERS) : '');
  };
  return random.some(0, 2, term).join('') + (safe ? atom() : '');
}

function alternatives(random, depth, safe) {
  return random.some(1, 2, () => sequence(random, depth, safe)).join('|');
}

function generate(random) {
  const style = random.pick(['promised', 'nested', 'anything']);
  const soup = () => random.some(1, 5, () => random.pick(ANYTHING)).join('');
  const regex =
    style === 'anything' ? random.oneOf(soup, () => `[${soup()}]`) : alternatives(random, 2, style === 'promised');
  const input = () =>
    random.some(0, random.pick([1, 2, 5]), () => random.pick(random.chance(0.4) ? 'ab' : CHARACTERS)).join('');
  // antgate lets nothing follow a `$`.
  return { regex, style, followed: !regex.includes('$'), inputs: random.some(16, 16, input) };
}

function answer({ regex, followed, inputs }) {
  const compiled = compileRegex(regex);
  const withRest = followed ? compileRegex(`(${regex})(?s:.*)`) : null;
  return inputs.map((input) => {
    const bounds = [];
    return [compiled.testExact(input), withRest?.testExact(input, undefined, false, bounds) ? bounds[1] : -1];
  });
}

function difference({ regex, style }, ours, theirs) {
  if (ours.code === 'bad_regex' && style !== 'promised') return 'Java-only syntax is refused when saved';
  if (regex.includes('\\p{Latin}') && /Unknown character property/.test(theirs.error))
    return "scripts have RE2's names";
  return null;
}

export const regexes = {
  name: 'regex',
  share: 15,
  generate,
  answer,
  outcome: (answers) => (answers.some(([matches]) => matches) ? 'some input matches' : 'no input matches'),
  difference,
};
