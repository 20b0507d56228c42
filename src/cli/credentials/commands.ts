import { type Command, Option } from 'commander';
import { seconds } from '../input/options.ts';
import { commandGroup, names, paged, uuid } from '../manage/command-group.ts';

const work = () => import('./actions.ts');

export function addSessionCommands(program: Command): void {
  commandGroup(program, 'session', 'list and end sessions', (add) => {
    paged(add('list', 'list live sessions', '--user ann'))
      .option('--user <name>', "only this user's")
      .action(async (options) => (await work()).listSessions(options));
    add('end', "end one session, or all of a user's", '--user ann', '0b9e4c1a-6f0d-4c55-9d3e-2a7c8f41b6e0')
      .argument('[id]', 'the ID in "session list"', uuid)
      .option('--user <name>', "end all of this user's")
      .action(async (id, options) => (await work()).endSessions(id, options));
  });
}

export function addTokenCommands(program: Command): void {
  const repeated = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];
  commandGroup(program, 'token', 'manage API tokens', (add) => {
    paged(add('list', 'list tokens, without their secrets', '--user ci'))
      .option('--user <name>', "only this user's")
      .action(async (options) => (await work()).listTokens(options));
    add(
      'create <user> <name>',
      'create a token for a user or a service account, and print it once',
      'ci deploy > token.txt',
      `ci reports --expires-in 30d --methods GET --pattern '/reports/**'`,
    )
      .addOption(
        new Option('--expires-in <time>', 'such as 12h or 30d').argParser(seconds).default(seconds('90d'), '90d'),
      )
      .option('--methods <method,...>', 'limit it to these methods', names)
      .option('--hosts <name,...>', 'limit it to these hosts', names)
      .option('--pattern <pattern>', 'limit it to these paths; repeat the flag for more', repeated)
      .action(async (user, name, options) => (await work()).createToken(user, name, options));
    add('revoke', 'revoke a token at once', '0b9e4c1a-6f0d-4c55-9d3e-2a7c8f41b6e0')
      .argument('<id>', 'the ID in "token list"', uuid)
      .action(async (id, options) => (await work()).revokeToken(id, options));
  });
}

export function addThrottleCommands(program: Command): void {
  commandGroup(program, 'throttle', 'see failed sign-ins, and lift a throttle', (add) => {
    paged(add('list', 'list the failed sign-ins that still count', '')).action(async (options) =>
      (await work()).listThrottles(options),
    );
    add('lift', 'forget the failures of a name, an address, or the pair', '--user ann', '--ip 203.0.113.7')
      .option('--user <name>', 'the name that was tried')
      .option('--ip <address>', 'the address that tried')
      .action(async (options) => (await work()).liftThrottle(options));
  });
}
