import type { Command } from 'commander';
import { seconds, wholeNumber } from '../input/options.ts';
import { commandGroup, editingPolicy, MAX_INTEGER, paged } from '../manage/command-group.ts';

const work = () => import('./actions.ts');

export function addHistoryCommands(program: Command): void {
  const revision = wholeNumber(0, MAX_INTEGER);
  commandGroup(program, 'history', 'see who changed what, and roll the policy back', (add) => {
    paged(add('list', 'list every change, newest first', '--limit 20', '--revision 12 --json'))
      .option('--revision <n>', 'only the changes of this policy revision', revision)
      .option('--actor <name>', "only this actor's")
      .action(async (options) => (await work()).listHistory(options));
    paged(add('revisions', "list the policy's revisions, newest first", '--limit 10')).action(async (options) =>
      (await work()).listRevisions(options),
    );
    editingPolicy(add('rollback', 'restore the settings, hierarchy and rules of a revision', '12 --dry-run', '12'))
      .argument('<revision>', 'the revision to return to', revision)
      .action(async (to, options) => (await work()).rollBack(to, options));
    add('prune', 'delete the oldest changes, in whole revisions', '--before 365d --dry-run', '--before 2026-01-01')
      .requiredOption(
        '--before <when>',
        'a date (UTC), a time with its zone, an age such as 90d, or a revision',
        ageAsTime,
      )
      .option('--dry-run', 'count them, and delete nothing')
      .action(async (options) => (await work()).prune(options));
  });
}

function ageAsTime(text: string): string {
  return /^\d+[smhd]$/.test(text) ? new Date(Date.now() - seconds(text) * 1000).toISOString() : text;
}
