import { expect, test } from 'vitest';
import { ROOT, scratchFile } from '../support/antgate.ts';
import { startProgram } from '../support/programs.ts';

const COUNT_RULES = `
  const { readPolicyArgument } = await import('./dist/cli/input/read-policy-argument.js');
  console.log(readPolicyArgument(process.argv[1]).document.rules.length);`;

// Parsed whole, this file takes the YAML library several times this heap.
test('50,000 rules are read within a heap of 96 MB', async () => {
  const rules = Array.from({ length: 50_000 }, (_, n) => `  - { pattern: "/r${n}/**", roles: [ROLE_${n % 9}] }\n`);
  const args = ['--max-old-space-size=96', '--input-type=module', '-e', COUNT_RULES];
  const program = startProgram(process.execPath, [...args, scratchFile(`rules:\n${rules.join('')}`)], { cwd: ROOT });
  expect([await program.exited, program.stdout]).toEqual([0, '50000\n']);
});
