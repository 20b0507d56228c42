import type { PolicyDocument } from '../../policy/document.ts';
import { readPolicyFile } from '../../policy/file/read-policy-file.ts';
import { type PolicyFormat, writePolicyFile } from '../../policy/file/write-policy-file.ts';
import { exportPolicy } from '../../store/export-policy.ts';
import { type ImportOptions, importPolicy, requirePassed } from '../../store/import/import-policy.ts';
import { editPolicy } from '../api/edit-policy.ts';
import { rollBack } from '../history/rollback.ts';
import type { JobContext } from '../jobs/job-context.ts';
import { promoteCandidate, readCandidate, readShadow, storeCandidate } from '../shadow/queries.ts';
import type { Promotion, ShadowAnswer } from '../shadow/schemas.ts';
import type { ImportReport, WriteReport } from './schemas.ts';

export async function importFile(
  context: JobContext,
  { file, ...options }: { file: Uint8Array } & Omit<ImportOptions, 'actor' | 'beans' | 'onProgress'>,
): Promise<ImportReport> {
  const { db, actor, onProgress } = context;
  return importPolicy(db, await readTested(context, file), { ...options, actor, onProgress });
}

export async function exportFile(
  { db }: JobContext,
  { format, passwords }: { format: PolicyFormat; passwords: boolean },
): Promise<string> {
  return writePolicyFile(await exportPolicy(db, { passwords }), format);
}

export function rollBackTo(
  { db, actor }: JobContext,
  { to, revision }: { to: number; revision?: number | undefined },
): Promise<WriteReport> {
  return editPolicy(db, { actor, revision }, (trx) => rollBack(trx, to));
}

export async function storeCandidateFile(
  context: JobContext,
  { file, sampleRate }: { file: Uint8Array; sampleRate: number },
): Promise<ShadowAnswer> {
  await storeCandidate(context.db, context.actor, await readTested(context, file), sampleRate);
  return readShadow(context.db);
}

export async function exportCandidate({ db }: JobContext, { format }: { format: PolicyFormat }): Promise<string> {
  const { source } = await readCandidate(db);
  return writePolicyFile({ ...source, roles: [], users: [], tests: [] }, format);
}

export function promote(
  { db, actor }: JobContext,
  { revision, ...promotion }: Promotion & { revision?: number },
): Promise<WriteReport> {
  return promoteCandidate(db, { actor, revision }, promotion);
}

export function readUpload({ beans }: JobContext, file: Uint8Array): PolicyDocument {
  return readPolicyFile(file, { name: 'policy', beans }).document;
}

/** Refuses a file whose tests fail. The document has none left to run. */
async function readTested(context: JobContext, file: Uint8Array): Promise<PolicyDocument> {
  const document = readUpload(context, file);
  if (document.tests.length > 0) requirePassed(await context.runTests(document));
  return { ...document, tests: [] };
}
