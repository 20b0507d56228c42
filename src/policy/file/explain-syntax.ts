import type { Lines } from './lines.ts';
import type { FileProblem } from './policy-file-error.ts';
import type { YamlFault } from './yaml-values.ts';

const KEY = /(?:^|[\s{,])"?([A-Za-z]+)"?\s*:/g;

/** What people write unquoted and YAML takes for its own syntax, each with the way out. */
const TRAPS: readonly { field: string; shape: RegExp; advice: string }[] = [
  {
    field: 'password',
    shape: /\bpassword"?:\s+\{/,
    advice: 'YAML reads an unquoted "{" as the start of a mapping; put the password in quotes, as "{noop}123"',
  },
  {
    field: 'pattern',
    shape: /\{.*\bpattern:\s+[^\s"',]*[{[]/,
    advice: 'inside { }, a pattern with braces or brackets must be in quotes, as "/orders/{id}"',
  },
  {
    field: 'host',
    shape: /\bhost:\s+\*/,
    advice: 'YAML reads an unquoted "*" as an alias; put the host in quotes, as "*.example.com"',
  },
  {
    field: 'methods',
    shape: /\bmethods:\s+(?:\[[\w\s,]*)?\*(?!\w)/,
    advice: 'YAML reads an unquoted "*" as an alias; for every method, write ALL, or "*" in quotes',
  },
  {
    field: 'access',
    shape: /\baccess:\s+(?:[@!#]|[^\s"'|>].*(?: #|: |'\s*,\s*'))/,
    advice: 'YAML has its own meaning for "@", "!", "#", ":" and ","; put the expression in double quotes',
  },
];

/** What pasting leaves in a file. YAML stumbles over these lines later, or for a reason that does not name them. */
const STRAYS: readonly { shape: RegExp; message: string }[] = [
  { shape: /^```/m, message: 'this is a Markdown code fence; remove it' },
  { shape: /^[ \t]*\/\/|, +\/\/ /m, message: '"//" does not begin a comment here; use "#"' },
  { shape: /^[ \w-]*:?[\u00a0\u3000]/m, message: 'this line has a no-break or wide space; type a plain one' },
];

/** The likely cause of a file's syntax errors, if it holds one of these. */
export function explainStrays(text: string, lines: Lines): FileProblem[] {
  return STRAYS.flatMap(({ shape, message }) => {
    const offset = text.search(shape);
    return offset < 0 ? [] : [{ line: lines.numberAt(offset), field: '', code: 'bad_syntax', message }];
  });
}

/** One problem for each line, since what follows a line's first fault only echoes it. */
export function explainFaults(faults: readonly YamlFault[], lines: Lines): FileProblem[] {
  const byLine = new Map<number, FileProblem>();
  for (const { offset, code, message } of faults) {
    const line = lines.numberAt(offset);
    if (byLine.has(line)) continue;
    const { before, after } = lines.around(offset);
    const isSyntax = ['bad_syntax', 'bad_key', 'tag', 'unknown_alias'].includes(code);
    const trap = isSyntax ? TRAPS.find(({ shape }) => shape.test(before + after)) : undefined;
    const field = trap?.field ?? /^"?([A-Za-z]+)"?\s*:/.exec(after)?.[1] ?? [...before.matchAll(KEY)].at(-1)?.[1] ?? '';
    byLine.set(line, { line, field, code, message: trap?.advice ?? message });
  }
  return [...byLine.values()];
}
