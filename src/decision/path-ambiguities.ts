import type { PathRelaxation } from '../policy/source.ts';

export interface Refusal {
  readonly refused: string;
}

interface Ambiguity {
  readonly form: RegExp;
  readonly name: string;
  readonly relaxation: PathRelaxation;
}

const AMBIGUITIES: readonly Ambiguity[] = [
  { form: /\\|%5c/i, name: 'a backslash', relaxation: 'backslash' },
  { form: /%2e/i, name: 'an encoded dot', relaxation: 'encoded-dot' },
  { form: /%2f/i, name: 'an encoded slash', relaxation: 'encoded-slash' },
  { form: /;|%3b/i, name: 'a semicolon', relaxation: 'semicolon' },
  { form: /%25/, name: 'an encoded percent sign', relaxation: 'percent' },
  { form: /\/\//, name: 'a double slash', relaxation: 'double-slash' },
];

const DISGUISED_DOT_SEGMENT = /(?:[/\\]|%2f|%5c)(?:\.|%(?:25)?2e){1,2}(?:$|[/\\;]|%2f|%5c|%3b)/i;

/** Refuses a path whose ambiguities are not all admitted, and says what would admit them. It never quotes the path. */
export function refuseAmbiguities(path: string, relaxations: readonly PathRelaxation[]): Refusal | null {
  if (path.includes('#')) return { refused: 'the path holds a "#"' };
  const found = AMBIGUITIES.filter(({ form, relaxation }) => !relaxations.includes(relaxation) && form.test(path));
  if (found.length === 0) return null;
  const holds = `the path holds ${found.map(({ name }) => name).join(' and ')}`;
  // Nobody should be told to loosen a policy for the sake of a traversal, which would be refused all the same.
  if (DISGUISED_DOT_SEGMENT.test(path)) return { refused: `${holds}, and a "." or ".." segment, which never passes` };
  const values = found.map(({ relaxation }) => relaxation).join(', ');
  return { refused: `${holds} (to accept it, add to the setting allowInPath: ${values})` };
}
