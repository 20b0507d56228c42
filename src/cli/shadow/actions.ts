import type { Removed } from '../../admin/api/schemas.ts';
import type { Candidate, Disagreement, ShadowAnswer } from '../../admin/shadow/schemas.ts';
import type { WriteReport } from '../../admin/transfer/schemas.ts';
import type { Effect } from '../../analysis/diff/change.ts';
import { AntgateError } from '../../base/errors.ts';
import { readPolicyUpload } from '../input/read-policy-argument.ts';
import { previewEdit } from '../manage/preview-edit.ts';
import { type ManageOptions, runManaging } from '../manage/run-managing.ts';
import { formatWriteReport } from '../output/format-write-report.ts';
import { counted, exitOnEffects } from '../output/report.ts';
import { type Columns, formatTable, formatTime } from '../output/table.ts';
import { printable } from '../output/terminal.ts';

const DISAGREEMENTS: Columns<Disagreement> = {
  EFFECT: ({ effect }) => effect,
  CHECKS: ({ count }) => count,
  LIVE: ({ live }) => causeOf(live),
  CANDIDATE: ({ candidate }) => causeOf(candidate),
  CALLER: ({ example }) => example.user ?? 'anonymous',
  'LATEST REQUEST': ({ example }) => `${example.method} ${example.host ?? ''}${example.uri}`,
};

export function setCandidate(path: string, options: ManageOptions & { sampleRate?: number }): Promise<void> {
  const file = readPolicyUpload(path);
  return runManaging({ ...options, storesRules: true }, async (api) => {
    const answer = await api.call<ShadowAnswer>('PUT', '/shadow', { query: { sampleRate: options.sampleRate }, file });
    return { answer, text: headline(candidateOf(answer)) };
  });
}

export function showResults(options: ManageOptions & { failOn: Effect | 'any' }): Promise<void> {
  return runManaging(options, async (api) => {
    const answer = await api.call<ShadowAnswer>('GET', '/shadow');
    const candidate = candidateOf(answer);
    const { agreed, gains, loses, notJudged, baseRevision, disagreements } = candidate;
    const lines = [
      headline(candidate),
      `${counted(agreed + gains + loses + notJudged, 'check')}: ${agreed} agreed, ${gains} would gain access, ${loses} would lose it, ${notJudged} not judged.`,
    ];
    if (baseRevision !== answer.revision) {
      lines.push(`The live policy has gone from revision ${baseRevision} to ${answer.revision} since.`);
    }
    if (disagreements.length > 0) lines.push(formatTable(disagreements, DISAGREEMENTS));
    // By the counts, as the list of disagreements has a limit.
    const effects = (['gains', 'loses'] as const).filter((effect) => candidate[effect] > 0);
    exitOnEffects(
      effects.map((effect) => ({ effect })),
      options.failOn,
    );
    return { answer, text: lines.join('\n') };
  });
}

export function promoteCandidate(
  options: ManageOptions & { id?: string; force?: boolean; dryRun?: boolean },
): Promise<void> {
  return runManaging(options, async (api) => {
    if (options.dryRun) return previewEdit(api, { promote: {} });
    const json = { id: options.id, force: options.force };
    const answer = await api.call<WriteReport>('POST', '/shadow/promote', { json });
    return { answer, text: formatWriteReport(answer, 'Promoted') };
  });
}

export function clearCandidate(options: ManageOptions): Promise<void> {
  return runManaging(options, async (api) => {
    const answer = await api.call<Removed>('DELETE', '/shadow');
    return { answer, text: answer.removed > 0 ? 'Discarded the candidate and its results.' : 'There is no candidate.' };
  });
}

function candidateOf({ candidate }: ShadowAnswer): Candidate {
  if (candidate) return candidate;
  throw new AntgateError('no_candidate', 'there is no candidate policy; store one with "antgate shadow set FILE"');
}

function headline({ id, rules, sampleRate, createdAt, createdBy }: Candidate): string {
  const share = `${Number((sampleRate * 100).toPrecision(6))}%`;
  return printable(
    `Candidate ${id}: ${counted(rules, 'rule')}, on ${share} of checks, set by ${createdBy} at ${formatTime(createdAt)}.`,
  );
}

function causeOf({ decision, reason, rule }: Disagreement['live']): string {
  return `${decision}: ${rule ? `rule ${rule.position} ${rule.pattern}` : reason}`;
}
