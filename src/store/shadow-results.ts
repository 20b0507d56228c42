import type { Decision } from '../decision/decision.ts';
import type { Scenario } from '../policy/document.ts';
import { sql } from './kysely.ts';
import { isoTime } from './paging.ts';
import type { Queries } from './schema.ts';

export interface ShadowCounts {
  agreed: number;
  /** The candidate would allow what the live policy denied. */
  gains: number;
  loses: number;
  /** The candidate's answer needed a plugin. */
  notJudged: number;
}

export interface ShadowAnswer extends Pick<Decision, 'decision' | 'reason'> {
  readonly rule: { readonly position: number; readonly pattern: string } | null;
}

export interface Disagreement {
  readonly effect: 'gains' | 'loses';
  readonly live: ShadowAnswer;
  readonly candidate: ShadowAnswer;
  /** The latest such request, without its query. */
  readonly example: Scenario;
}

export interface ShadowResults extends ShadowCounts {
  readonly id: string;
  readonly rules: number;
  readonly sampleRate: number;
  readonly baseRevision: number;
  readonly createdAt: string;
  readonly createdBy: string;
  /** The most frequent first. */
  readonly disagreements: readonly (Disagreement & { readonly count: number; readonly lastAt: string })[];
}

export const MAX_DISAGREEMENTS = 500;

/** Adds one replica's findings. Nothing is written when the candidate is gone. */
export async function addShadowResults(
  db: Queries,
  candidateId: string,
  { agreed, gains, loses, notJudged }: ShadowCounts,
  groups: ReadonlyMap<string, { count: number; latest: Disagreement }>,
): Promise<void> {
  const found = [...groups];
  await sql`
    with counted as (
      update antgate.candidate set agreed = agreed + ${agreed}, gains = gains + ${gains}, loses = loses + ${loses},
        not_judged = not_judged + ${notJudged}
      where id = ${candidateId} returning id
    )
    insert into antgate.disagreement as d (candidate, key, count, last_at, example)
    select id, key, count, now(), example::json
    from counted, unnest(${found.map(([key]) => key)}::text[], ${found.map(([, { count }]) => count)}::bigint[],
      ${found.map(([, { latest }]) => asciiJson(latest))}::text[]) as g (key, count, example)
    where (select count(*) from antgate.disagreement) < ${MAX_DISAGREEMENTS}
      or exists (select from antgate.disagreement known where known.key = g.key)
    on conflict (candidate, key) do update
      set count = d.count + excluded.count, last_at = excluded.last_at, example = excluded.example`.execute(db);
}

/** A client's text must not cost the findings in a database whose encoding lacks it. */
function asciiJson(value: object): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Summed over all replicas. Null when there is no candidate. */
export async function readShadowResults(db: Queries): Promise<ShadowResults | null> {
  type Group = { count: number; lastAt: string; example: Disagreement };
  const { rows } = await sql<Omit<ShadowResults, 'disagreements'> & { groups: Group[] | null }>`
    select id, jsonb_array_length(policy->'rules') as rules, sample_rate as "sampleRate", base_revision as "baseRevision",
      ${isoTime(sql`created_at`)} as "createdAt", created_by as "createdBy",
      agreed::float8, gains::float8, loses::float8, not_judged::float8 as "notJudged",
      (select json_agg(json_build_object('count', count, 'lastAt', ${isoTime(sql`last_at`)}, 'example', example) order by count desc, key)
       from antgate.disagreement) as groups
    from antgate.candidate`.execute(db);
  if (!rows[0]) return null;
  const { groups, ...summary } = rows[0];
  return { ...summary, disagreements: (groups ?? []).map(({ example, ...group }) => ({ ...example, ...group })) };
}
