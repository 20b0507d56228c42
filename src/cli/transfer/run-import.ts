import { writeFileSync } from 'node:fs';
import type { ImportReport } from '../../admin/transfer/schemas.ts';
import { ruleWarnings } from '../../analysis/lint/written-mistakes.ts';
import { AntgateError, fileFaultOf } from '../../base/errors.ts';
import type { Notes } from '../../migration/notes.ts';
import { readLegacy } from '../../migration/read-legacy.ts';
import type { PolicyDocument } from '../../policy/document.ts';
import type { PolicyFile } from '../../policy/file/read-policy-file.ts';
import { writePolicyFile } from '../../policy/file/write-policy-file.ts';
import type { Beans } from '../../policy/plugin.ts';
import type { Settings } from '../../policy/source.ts';
import { FailedTestsError, importPolicy } from '../../store/import/import-policy.ts';
import { passwordWarnings } from '../../store/import/password-warnings.ts';
import { loadPlugin } from '../input/load-plugin.ts';
import { secretFromEnvironment } from '../input/options.ts';
import { type PolicyUpload, readPolicyArgument, readPolicyUpload } from '../input/read-policy-argument.ts';
import { EXIT } from '../output/exit-codes.ts';
import { formatFailedTest } from '../output/format-failed-test.ts';
import { formatWriteReport } from '../output/format-write-report.ts';
import { print, printable, printJson, tell, tellError } from '../output/terminal.ts';
import { commandActor, withDatabase } from '../target/database-options.ts';
import { serverOf, type TargetOptions } from '../target/target-options.ts';
import { withServer } from '../target/with-server.ts';
import { progressPrinter } from './progress.ts';

export interface ImportCommandOptions extends TargetOptions {
  readonly dryRun?: boolean;
  readonly resetPasswords?: boolean;
  readonly deleteUsers?: boolean;
  readonly json?: boolean;
  readonly plugin?: string;
  readonly from?: string;
  readonly rulesQuery?: string;
  readonly rolesQuery?: string;
  readonly usersQuery?: string;
  readonly unmatched?: Settings['unmatched'];
  readonly output?: string;
}

const TRACES_SHOWN = 20;

export async function runImport(path: string | undefined, options: ImportCommandOptions): Promise<void> {
  checkUsage(path, options);
  const server = serverOf(options);
  if (server !== undefined && path !== undefined) return importOnServer(server, readPolicyUpload(path), options);
  const beans = await loadPlugin(options.plugin);
  if (path === undefined) return migrate(options, beans);
  const file = readPolicyArgument(path, { beans });
  try {
    show(await store(file.document, options, beans), options);
  } catch (error) {
    if (!(error instanceof FailedTestsError)) throw error;
    showFailedTests(error, file);
    process.exitCode = EXIT.negative;
  }
}

/** The server reads the file, and runs its tests with the plugin that it has. */
async function importOnServer(
  server: string,
  file: PolicyUpload,
  options: ImportCommandOptions,
  source?: Notes,
): Promise<void> {
  const { dryRun, resetPasswords, deleteUsers } = options;
  const parts = { query: { dryRun, resetPasswords, deleteUsers }, file };
  try {
    show(await withServer(server, options, (api) => api.call('POST', '/import', parts)), options, source);
  } catch (error) {
    if (!(error instanceof AntgateError) || error.code !== 'tests_failed') throw error;
    tellError(error.message);
    process.exitCode = EXIT.negative;
  }
}

function checkUsage(path: string | undefined, options: ImportCommandOptions): void {
  if ((path === undefined) === (options.from === undefined)) {
    throw new AntgateError('bad_usage', 'give either a policy file or --from URL');
  }
  const { rulesQuery, rolesQuery, usersQuery, unmatched, output } = options;
  if (path !== undefined && (rulesQuery ?? rolesQuery ?? usersQuery ?? unmatched ?? output) !== undefined) {
    throw new AntgateError('bad_usage', 'the queries, --unmatched and --output go with --from, not with a file');
  }
}

async function migrate(options: ImportCommandOptions, beans: Beans): Promise<void> {
  const { document, notes } = await readLegacy(options.from as string, {
    password: secretFromEnvironment('ANTGATE_FROM_PASSWORD'),
    queries: { rules: options.rulesQuery, roles: options.rolesQuery, users: options.usersQuery },
    unmatched: options.unmatched,
    beans,
  });
  for (const { about, message } of notes.skipped) tell(printable(`skipped: ${about}: ${message}`));
  for (const { about, message } of notes.differences) tell(printable(`differs: ${about}: ${message}`));
  if (options.output !== undefined) {
    warn([...ruleWarnings(document), ...passwordWarnings(document.users)]);
    return writeOutput(document, options.output, options.json || /\.json$/i.test(options.output));
  }
  const server = serverOf(options);
  if (server === undefined) return show(await store(document, options, beans), options, notes);
  const file = { name: 'the migrated policy', bytes: Buffer.from(writePolicyFile(document)) };
  return importOnServer(server, file, options, notes);
}

function store(document: PolicyDocument, options: ImportCommandOptions, beans: Beans): Promise<ImportReport> {
  const { dryRun, resetPasswords, deleteUsers } = options;
  const settings = { actor: commandActor(), beans, dryRun, resetPasswords, deleteUsers };
  return withDatabase(options, ({ main }) =>
    importPolicy(main, document, { ...settings, onProgress: progressPrinter() }),
  );
}

function writeOutput(document: PolicyDocument, output: string, json: boolean): void {
  const text = writePolicyFile(document, json ? 'json' : 'yaml');
  if (output === '-') {
    process.stdout.write(text);
    return;
  }
  try {
    // It holds password hashes, and a file that is already there may hold someone's edits.
    writeFileSync(output, text, { flag: 'wx', mode: 0o600 });
  } catch (error) {
    throw new AntgateError('bad_usage', `cannot write ${output}: ${fileFaultOf(error)}`);
  }
  const { rules, roles, users } = document;
  tell(`Wrote ${output}. Rules: ${rules.length}, roles: ${roles.length}, users: ${users.length}.`);
}

function show(report: ImportReport, { json }: ImportCommandOptions, source?: Notes): void {
  warn(report.warnings);
  if (json) printJson({ ...report, source });
  else print(formatWriteReport(report, 'Imported'));
}

function warn(warnings: readonly string[]): void {
  for (const warning of warnings) tell(printable(`warning: ${warning}`));
}

function showFailedTests({ failures }: FailedTestsError, file: PolicyFile): void {
  for (const failure of failures.slice(0, TRACES_SHOWN)) tell(`${formatFailedTest(file, failure)}\n`);
  tell(`antgate: ${failures.length} of ${file.document.tests.length} tests failed, so nothing was imported`);
}
