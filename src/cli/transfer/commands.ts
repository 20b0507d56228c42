import { type Command, Option } from 'commander';
import { UNMATCHED_CHOICES } from '../../policy/source.ts';
import { pluginOption, withExamples } from '../input/options.ts';
import { addTargetOptions } from '../target/target-options.ts';

export function addTransferCommands(program: Command): void {
  addImport(program);
  addExport(program);
}

function addImport(program: Command): void {
  const command = program
    .command('import')
    .summary("store a policy file, or a Spring application's tables")
    .description('Replaces the settings, hierarchy and rules, and creates or updates users, in one transaction.')
    .argument('[file]', 'a policy file, YAML or JSON')
    .option('--dry-run', 'show what would change, and change nothing')
    .option('--reset-passwords', 'also replace passwords that are already stored')
    .option('--delete-users', 'also delete the users that are not listed')
    .option('--json', 'print the whole report as JSON')
    .addOption(pluginOption());
  addTargetOptions(command)
    .optionsGroup('Instead of a file:')
    .option('--from <url>', 'a mysql:// or postgres:// database (env for its password: ANTGATE_FROM_PASSWORD)')
    .option('--rules-query <sql>', 'returns pattern, role; may add id, method, host, access, strategy, label')
    .option('--roles-query <sql>', 'returns name; may add id, label')
    .option('--users-query <sql>', 'returns username; may add id, password, enabled, locked, role')
    .addOption(
      new Option('--unmatched <choice>', 'who may reach URLs with no rule (default: deny)').choices(UNMATCHED_CHOICES),
    )
    .addOption(
      new Option('--output <file>', 'write a new policy file ("-" for stdout) and touch no database').conflicts([
        'databaseUrl',
        'dataDir',
        'server',
        'dryRun',
        'resetPasswords',
        'deleteUsers',
      ]),
    )
    .action(async (file, options) => (await import('./run-import.ts')).runImport(file, options));
  withExamples(
    command,
    'antgate import policy.yaml --dry-run',
    'antgate import policy.yaml --server http://127.0.0.1:9180',
    'antgate import --from mysql://reader@127.0.0.1/shop --output policy.yaml',
  );
}

function addExport(program: Command): void {
  const command = program
    .command('export')
    .summary('print the stored policy as a policy file')
    .description('Prints the stored settings, roles, rules and users, with their stored passwords, in a stable order.')
    .option('--json', 'JSON instead of YAML')
    .option('--no-passwords', 'leave the stored passwords out');
  addTargetOptions(command).action(async (options) => (await import('./run-export.ts')).runExport(options));
  withExamples(command, 'antgate export > backup.yaml', 'antgate export --no-passwords > policy.yaml');
}
