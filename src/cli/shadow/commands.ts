import { type Command, InvalidArgumentError } from 'commander';
import { effectOption, pluginOption } from '../input/options.ts';
import { commandGroup, previewable, uuid } from '../manage/command-group.ts';

const work = () => import('./actions.ts');

export function addShadowCommands(program: Command): void {
  commandGroup(program, 'shadow', 'try a candidate policy on real traffic before it decides', (add) => {
    add('set <file>', 'store a candidate, in place of any other', 'candidate.yaml --sample-rate 0.1')
      .option('--sample-rate <share>', 'the share of checks to compare (default: 1)', share)
      .addOption(pluginOption())
      .action(async (file, options) => (await work()).setCandidate(file, options));
    add('results', 'show where the candidate and the live policy differed', '', '--fail-on loses')
      .addOption(effectOption())
      .action(async (options) => (await work()).showResults(options));
    previewable(add('promote', 'make the candidate the live policy', '--dry-run', ''))
      .option('--id <id>', 'refuse unless the candidate is still this one', uuid)
      .option('--force', 'go on although the live policy was edited meanwhile, and undo that')
      .action(async (options) => (await work()).promoteCandidate(options));
    add('clear', 'discard the candidate and its results', '').action(async (options) =>
      (await work()).clearCandidate(options),
    );
  });
}

function share(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('It must be above 0 and at most 1, such as 0.1.');
}
