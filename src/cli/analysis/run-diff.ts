import { afterImport, type ImportFlags } from '../../analysis/diff/after-import.ts';
import type { Change, Effect } from '../../analysis/diff/change.ts';
import { diffPolicies } from '../../analysis/diff.ts';
import { outlineOfPlugin } from '../../analysis/plugin-outline.ts';
import { type PolicyFile, readPolicyFile } from '../../policy/file/read-policy-file.ts';
import { readPolicyArgument, readPolicyUpload } from '../input/read-policy-argument.ts';
import { formatChanges } from '../output/format-changes.ts';
import { counted, exitOnEffects } from '../output/report.ts';
import { print, printJson, tell } from '../output/terminal.ts';
import { serverOf, type TargetOptions } from '../target/target-options.ts';
import { optionalBeans, readLiveDocument, refuseDatabase } from './policy-inputs.ts';

interface DiffCommandOptions extends TargetOptions, ImportFlags {
  readonly json?: boolean;
  readonly failOn: Effect | 'any';
  readonly plugin?: string;
}

export async function runDiff(first: string, second: string | undefined, options: DiffCommandOptions): Promise<void> {
  if (second !== undefined) refuseDatabase(options, 'two files');
  const server = second === undefined ? serverOf(options) : undefined;
  if (server !== undefined) return diffOnServer(server, first, options);
  const beans = await optionalBeans(options.plugin);
  const read = (path: string): PolicyFile => readPolicyArgument(path, { beans: beans ?? 'unchecked' });
  const old = second === undefined ? null : read(first).document;
  const file = read(second ?? first);
  const before = old ?? (await readLiveDocument(options, 'a second file'));
  const after = afterImport(before, file.document, options);
  if (old) tellOfKeptUsers(after.users.length - file.document.users.length);
  show(diffPolicies(before, after, { plugin: beans && outlineOfPlugin(beans) }).changes, file, options);
}

async function diffOnServer(server: string, path: string, options: DiffCommandOptions): Promise<void> {
  const upload = readPolicyUpload(path);
  const file = readPolicyFile(upload.bytes, { name: path, beans: 'unchecked' });
  const { resetPasswords, deleteUsers } = options;
  const { withServer } = await import('../target/with-server.ts');
  const { changes } = await withServer(server, options, (api) =>
    api.call<{ changes: Change[] }>('POST', '/diff', { query: { resetPasswords, deleteUsers }, file: upload }),
  );
  show(changes, file, options);
}

function show(changes: readonly Change[], file: PolicyFile, options: DiffCommandOptions): void {
  if (options.json) printJson({ changes });
  else print(formatChanges(changes, file));
  exitOnEffects(changes, options.failOn);
}

/** Whoever removed a user's entry may well expect to see that user lose access. */
function tellOfKeptUsers(count: number): void {
  if (count === 0) return;
  tell(
    `The new file omits ${counted(count, 'user')}, whom an import keeps. Add --delete-users to see what deleting does.`,
  );
}
