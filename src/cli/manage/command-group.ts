import { type Command, InvalidArgumentError } from 'commander';
import { commaList, pluginOption, wholeNumber, withExamples } from '../input/options.ts';
import { addTargetOptions } from '../target/target-options.ts';

export const MAX_INTEGER = 2 ** 31 - 1;

/** Adds a subcommand such as `add <name>`. An example is what follows the subcommand's name. */
export type AddCommand = (usage: string, description: string, ...examples: [string, ...string[]]) => Command;

/** Every subcommand takes --json, and a database or a server. The group's help has the first example of each. */
export function commandGroup(program: Command, name: string, summary: string, define: (add: AddCommand) => void): void {
  const group = program.command(name).description(summary);
  const firstExamples: string[] = [];
  define((usage, description, ...examples) => {
    const command = group.command(usage).description(description);
    const lines = examples.map((example) => `antgate ${name} ${command.name()} ${example}`.trimEnd());
    firstExamples.push(lines[0] as string);
    return withExamples(command, ...lines);
  });
  for (const command of group.commands) addTargetOptions(command.option('--json', 'print the answer as JSON'));
  withExamples(group, ...firstExamples);
}

export function paged(command: Command): Command {
  return command
    .option('--search <text>', 'only those with this text, in any letter case')
    .option('--limit <n>', 'how many to show', wholeNumber(1, 10_000), 100)
    .option('--offset <n>', 'how many to skip', wholeNumber(0, MAX_INTEGER), 0);
}

export function previewable(command: Command): Command {
  return command
    .option('--dry-run', 'show who would gain and lose access, and change nothing')
    .addOption(pluginOption());
}

export function editingPolicy(command: Command): Command {
  return previewable(command).option(
    '--if-revision <n>',
    'refuse unless the policy is still at this revision',
    wholeNumber(0, MAX_INTEGER),
  );
}

/** A flag given twice adds to its list. An empty one, as from an unset variable, must not pass for "no limit". */
export function names(text: string, earlier: readonly string[] = []): string[] {
  const items = commaList(text);
  if (items.length === 0) throw new InvalidArgumentError('It must not be empty.');
  return [...earlier, ...items];
}

/** It becomes part of a path, where other text could name another route. */
export function uuid(text: string): string {
  if (/^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text)) return text.toLowerCase();
  throw new InvalidArgumentError('It must be a whole id, as the list shows it.');
}
