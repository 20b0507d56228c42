import { createInterface } from 'node:readline';
import { AntgateError } from '../../base/errors.ts';
import { printable } from '../output/terminal.ts';
import { readLines } from './read-lines.ts';

/** Typed twice at a terminal, and otherwise the one line of stdin. Empty when none is given. */
export async function readNewPassword(prompt: string): Promise<string> {
  if (!process.stdin.isTTY) return readOnlyLine();
  const password = await askHidden(prompt);
  if (password === '' || password === (await askHidden('Again: '))) return password;
  throw new AntgateError('bad_usage', 'the two passwords differ, so nothing was changed');
}

export function askHidden(prompt: string): Promise<string> {
  // With no output, readline edits the line and echoes none of it.
  const reader = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  process.stderr.write(printable(prompt));
  return new Promise<string>((resolve, reject) => {
    reader.once('line', resolve).once('close', () => reject(new AntgateError('cancelled', 'cancelled')));
  }).finally(() => {
    reader.close();
    process.stderr.write('\n');
  });
}

async function readOnlyLine(): Promise<string> {
  let password: string | undefined;
  for await (const line of readLines(process.stdin)) {
    if (line === null || password !== undefined) {
      throw new AntgateError('bad_usage', 'the password on stdin must be one line of UTF-8');
    }
    password = line;
  }
  return password ?? '';
}
