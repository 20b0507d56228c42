import type { TestResult } from '../../decision/policy-tests.ts';
import type { PolicyFile } from '../../policy/file/read-policy-file.ts';
import { formatTrace } from './format-trace.ts';
import { printable } from './terminal.ts';

export function formatFailedTest({ name, lineOf }: PolicyFile, { index, test, decision }: TestResult): string {
  const expected = test.reason ? `${test.expect} (${test.reason})` : test.expect;
  const heading = `${name}:${lineOf(['tests', index])}: ${test.name ?? `test ${index + 1}`}: expected ${expected}`;
  return `${printable(heading)}\n${formatTrace(decision, test)}`;
}
