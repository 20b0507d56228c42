import Type, { type Static } from 'typebox';
import { Nullable } from '../api/schemas.ts';

export const ServedFile = Type.Object({
  name: Nullable(Type.String({ description: 'As it was given to serve --policy' })),
  syncUsers: Type.Boolean({ description: 'Whether it was served with --sync-users' }),
});
export type ServedFile = Static<typeof ServedFile>;
