import { type Command, Option } from 'commander';
import { seconds } from '../input/options.ts';
import { commandGroup } from '../manage/command-group.ts';

const work = () => import('./actions.ts');

export function addSigningKeyCommands(program: Command): void {
  commandGroup(program, 'key', 'manage the keys that sign assertions', (add) => {
    add('list', 'show the keys that are published', '').action(async (options) => (await work()).listKeys(options));
    add('rotate', 'replace the signing key', '', '--now')
      .option('--overlap <time>', 'how long the new key is published before it signs (default: 10m)', seconds)
      .addOption(new Option('--now', 'withdraw every old key at once, as after a leak').conflicts('overlap'))
      .action(async (options) => (await work()).rotateKey(options));
  });
}
