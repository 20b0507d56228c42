import type { Command } from 'commander';
import { withExamples } from '../input/options.ts';

export function addHashCommand(program: Command): void {
  const command = program
    .command('hash')
    .summary('turn a password into its stored form, for a policy file')
    .description(
      "Reads a password from a prompt or stdin, and prints its argon2id hash. Put that, in quotes, in a user's " +
        '"password" in a policy file. It needs no server or database.',
    )
    .action(async () => (await import('./run-hash.ts')).runHash());
  withExamples(command, 'antgate hash', 'antgate hash < secret.txt');
}
