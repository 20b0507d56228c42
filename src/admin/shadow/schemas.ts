import Type, { type Static } from 'typebox';
import { Effect } from '../analysis/schemas.ts';
import { Flag, Input, List, Nullable, Position, Revision, Time, Uuid } from '../api/schemas.ts';
import { Reason, Scenario, Verdict } from '../decisions/schemas.ts';
import { FORMAT } from '../transfer/schemas.ts';

export const CandidateQuery = Input({
  sampleRate: Type.Optional(
    Type.Number({ exclusiveMinimum: 0, maximum: 1, default: 1, description: 'The share of checks to compare' }),
  ),
});
export type CandidateQuery = Static<typeof CandidateQuery>;

export const CandidateExportQuery = Input(FORMAT);

const Answer = Type.Object({
  decision: Verdict,
  reason: Reason,
  rule: Nullable(Type.Object({ position: Position, pattern: Type.String() })),
});

/** All the checks on which one live rule and one of the candidate's differed. */
export const Disagreement = Type.Object({
  effect: Effect,
  live: Answer,
  candidate: Answer,
  /** The latest, without its query. */
  example: Scenario,
  count: Type.Integer(),
  lastAt: Time,
});
export type Disagreement = Static<typeof Disagreement>;

/** Counts are summed over all replicas. */
export const Candidate = Type.Object({
  id: Uuid,
  rules: Type.Integer(),
  sampleRate: Type.Number(),
  /** The live revision when it was stored. */
  baseRevision: Revision,
  createdAt: Time,
  createdBy: Type.String(),
  agreed: Type.Integer(),
  gains: Type.Integer({ description: 'The candidate would allow what was denied' }),
  loses: Type.Integer({ description: 'The candidate would deny what was allowed' }),
  notJudged: Type.Integer({ description: "The candidate's answer needed a plugin" }),
  disagreements: List(Disagreement),
});
export type Candidate = Static<typeof Candidate>;

export const ShadowAnswer = Type.Object({ revision: Revision, candidate: Nullable(Candidate) });
export type ShadowAnswer = Static<typeof ShadowAnswer>;

export const Promotion = Input({
  id: Type.Optional(Type.String({ description: 'Refuses with 409 if another candidate has replaced this one' })),
  force: Flag('Promotes although the live policy changed after the candidate was stored, and so undoes that'),
});
export type Promotion = Static<typeof Promotion>;
