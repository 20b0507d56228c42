import type { Command } from 'commander';
import { commaList, pluginOption, setting, withExamples } from '../input/options.ts';
import type { CheckOptions } from './options.ts';

export function addCheckCommand(program: Command): void {
  const check = program
    .command('check')
    .description('decide a request from a policy file, with no server or database')
    .argument('[method]')
    .argument('[uri]')
    .addOption(setting('--policy <file>', 'the policy file').makeOptionMandatory())
    .addOption(pluginOption())
    .option('--user <name>', "one of the file's users (default: an anonymous caller)")
    .option('--authorities <name,...>', 'a caller who holds these', commaList)
    .option('--remembered', 'the caller is known by remember-me alone')
    .option('--host <host>', "the request's host")
    .option('--ip <address>', "the client's address")
    .option('--json', 'print the decision as JSON')
    .option('--batch', 'read requests from stdin and write decisions, as JSON Lines')
    .action(async (method: string | undefined, uri: string | undefined, options: CheckOptions) => {
      process.exitCode = await (await import('./run-check.ts')).runCheck(method, uri, options);
    });
  withExamples(
    check,
    'antgate check --policy policy.yaml --user ann GET /admin/users',
    `echo '{"method":"GET","uri":"/admin/users","authorities":["ROLE_USER"]}' | antgate check --policy policy.yaml --batch`,
  );
}
