import { LIMITS } from '../../base/limits.ts';
import type { GlobPart } from '../../policy/pattern/glob.ts';
import { hasMisplacedRest } from '../../policy/pattern/pattern.ts';
import { parseParts } from '../../policy/pattern/segment.ts';
import type { RuleSource } from '../../policy/source.ts';
import type { FindingCode, Severity } from './finding.ts';

export interface Mistake {
  readonly field: keyof RuleSource;
  readonly code: FindingCode;
  readonly severity: Severity;
  /** Goes on from the rule's name. */
  readonly what: string;
  readonly fix: string;
}

interface PatternMistake extends Pick<Mistake, 'code' | 'what'> {
  readonly form: Pick<RegExp, 'test'>;
  /** A warning, unless it says otherwise. */
  readonly severity?: Severity;
  fix(pattern: string): string;
}

const SLASH_IN_REGEX = /\{[^{}/]*:[^{}]*\//;
const GLUED = /[^/]\*\*|\*\*[^/]/;
/** How other routers write the rest of the path: `{**rest}`, `{rest*}`. */
const FOREIGN_REST = /\/\{\**([^{}/:*]+)\**\}$/;

const MISTAKES: readonly PatternMistake[] = [
  {
    code: 'glued_wildcard',
    form: { test: (pattern) => GLUED.test(pattern) && GLUED.test(outsideBraces(pattern)) },
    what: 'has a ** that is not a whole segment, so it acts as * and stops at the next slash',
    fix: (pattern) =>
      `write ${pattern.split('/').map(unglued).join('/')} to reach any depth, or a single * to stay inside one segment`,
  },
  {
    // After `**`, `.*` is the usual way to match hidden files.
    code: 'regex_as_pattern',
    form: /(?<!\/\*\*)\/(?:\.[*+]|\(\.[*+]\))\$?(?:\/|$)/,
    what: 'is not a regex: its dot matches only a dot',
    fix: (pattern) =>
      `write ${pattern.replace(/(?<=\/)(?:\.[*+]|\(\.[*+]\))\$?(?=\/|$)/g, '**')} to reach any depth, or * for one segment`,
  },
  {
    code: 'slash_in_regex',
    form: SLASH_IN_REGEX,
    what: 'is split at the slash inside its braces, so they are plain text and capture nothing',
    fix: () => 'leave the slash out: {name} already stays inside one segment',
  },
  {
    code: 'rest_variable',
    form: { test: hasMisplacedRest },
    severity: 'error',
    what: 'has a variable with a * that stays inside one segment: only {*name}, as the whole last segment, takes the rest of the path',
    fix: (pattern) => {
      const mended = pattern.replace(FOREIGN_REST, '/{*$1}');
      return hasMisplacedRest(mended)
        ? 'end the pattern with /{*name}, or write ** for any number of segments and {name} for one'
        : `write ${mended}`;
    },
  },
  {
    code: 'query_in_pattern',
    form: { test: (pattern) => /\?[\w.*[\]-]*=/.test(outsideBraces(pattern)) },
    what: 'never sees the query: its ? matches one character of the path',
    fix: () => "end the pattern before the ?, and test request.getParameter('name') in access",
  },
  {
    code: 'fragment_in_pattern',
    form: /\/#!?\//,
    what: 'has a #, and a browser sends nothing from there on',
    fix: () => 'guard the paths that the page calls instead',
  },
  {
    code: 'unpaired_brace',
    form: { test: (pattern) => !SLASH_IN_REGEX.test(pattern) && /[{}]/.test(outsideBraces(pattern)) },
    what: 'has a brace that belongs to no variable, so it matches only that brace',
    fix: () => 'write a variable as {name} or {name:regex}',
  },
  {
    code: 'stray_character',
    form: /\/ | \/|\{\w+: |[\p{Cf}\u00a0\u3000＊／｛｝]/u,
    what: 'holds a stray space, an invisible character, or a full-width * / { or }, which a path must then hold too',
    fix: () => 'type the pattern again, without it',
  },
];

/** Patterns that are valid, and do not mean what they seem to. */
export function patternMistakes(pattern: string): Mistake[] {
  if (pattern.length > LIMITS.patternLength) return [];
  return MISTAKES.filter(({ form }) => form.test(pattern)).map(({ code, severity = 'warning', what, fix }) => ({
    field: 'pattern',
    code,
    severity,
    what,
    fix: fix(pattern),
  }));
}

/** The pattern with a letter for each variable. */
function outsideBraces(pattern: string): string {
  if (!pattern.includes('{')) return pattern;
  return pattern
    .split('/')
    .map((segment) => parseParts(segment).map(textOf).join(''))
    .join('/');
}

function textOf(part: GlobPart): string {
  if (part.kind === 'text') return part.text;
  if (part.kind === 'one') return '?';
  return part.variable === null ? '*' : 'x';
}

/** `abc**` becomes `abc` and then `**`; what follows the stars stays the end of a name. */
function unglued(segment: string): string {
  const [head = '', tail] = segment.split(/\*{2,}(.*)/);
  return tail === undefined || !outsideBraces(segment).includes('**')
    ? segment
    : [head, '**', tail && `*${tail}`].filter(Boolean).join('/');
}
