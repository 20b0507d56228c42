import Type, { type Static } from 'typebox';
import {
  Choice,
  Flag,
  IF_REVISION,
  Input,
  List,
  Nullable,
  OptionalText,
  PAGING,
  pageOf,
  Revision,
  Time,
} from '../api/schemas.ts';
import { ENTITIES } from './audited-entities.ts';

export const Entity = Choice(ENTITIES);
export type Entity = Static<typeof Entity>;

const Action = Choice(['added', 'changed', 'removed']);
const Row = Nullable(Type.Record(Type.String(), Type.Unknown()));

export const HistoryEntry = Type.Object({
  id: Type.Integer(),
  at: Time,
  actor: Type.String({ description: 'A username, or jwt:..., cli:... or sql:...' }),
  /** Null for a change that is not to the policy. */
  revision: Nullable(Revision),
  entity: Entity,
  action: Action,
  subject: Type.String({ description: 'What changed, in a few words: a pattern, a name, or a pair of them' }),
  /** The row's columns, with no secret. */
  before: Row,
  after: Row,
});
export type HistoryEntry = Static<typeof HistoryEntry>;

export const HistoryQuery = Input({
  ...PAGING,
  revision: Type.Optional(Revision),
  entity: Type.Optional(Entity),
  actor: OptionalText,
});
export type HistoryQuery = Static<typeof HistoryQuery>;

export const HistoryPage = Type.Object(pageOf(HistoryEntry));
export type HistoryPage = Static<typeof HistoryPage>;

/** One transaction that changed the policy. */
export const RevisionSummary = Type.Object({
  revision: Revision,
  at: Time,
  actor: Type.String(),
  /** `subject` is that of the first of the `count` rows. */
  changes: List(Type.Object({ entity: Entity, action: Action, count: Type.Integer(), subject: Type.String() })),
});
export type RevisionSummary = Static<typeof RevisionSummary>;

export const RevisionPage = Type.Object({ revision: Revision, ...pageOf(RevisionSummary) });
export type RevisionPage = Static<typeof RevisionPage>;

export const PruneQuery = Input({
  ...IF_REVISION,
  before: Type.String({ description: 'A date (UTC), a time with its zone, or a revision' }),
  dryRun: Flag('Counts the entries, and deletes nothing'),
});

export const Pruning = Type.Object({
  revision: Revision,
  removed: Type.Integer(),
  /** That a rollback can still reach. */
  earliestRevision: Revision,
});
export type Pruning = Static<typeof Pruning>;

/** The policy becomes what it was just after revision `to`. Revision 0 is the empty policy. */
export const Rollback = Input({ to: Revision });
export type Rollback = Static<typeof Rollback>;
