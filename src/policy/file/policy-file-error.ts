import { AntgateError, type Problem } from '../../base/errors.ts';

export interface FileProblem extends Problem {
  /** Absent for what concerns the whole file. */
  readonly line?: number | undefined;
}

/** All that is wrong with a file, one `file:line: key: cause` to a line. */
export class PolicyFileError extends AntgateError {
  readonly problems: readonly FileProblem[];

  /** `omitted` counts the problems past those that were kept. */
  constructor(name: string, problems: readonly FileProblem[], omitted = 0) {
    const sorted = problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
    const lines = sorted.map(({ line, field, message }) =>
      [line === undefined ? name : `${name}:${line}`, field, message].filter(Boolean).join(': '),
    );
    if (omitted > 0) lines.push(`${name}: and ${omitted} more`);
    if (lines.length > 1) lines.unshift(`${name} has ${problems.length + omitted} errors`);
    super('bad_policy_file', lines.map(withoutControls).join('\n'));
    this.problems = sorted;
  }
}

function withoutControls(text: string): string {
  return text.replace(/\p{Cc}/gu, '\uFFFD');
}
