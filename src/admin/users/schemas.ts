import Type, { type Static } from 'typebox';
import { Flag, Id, Input, List, Nullable, PAGING, pageOf, Removed } from '../api/schemas.ts';

export const MIN_PASSWORD_LENGTH = 8;

export const Password = Type.String({ minLength: MIN_PASSWORD_LENGTH, description: 'Plain text; stored as argon2id' });

export const User = Type.Object({
  id: Id,
  username: Type.String(),
  email: Nullable(Type.String()),
  displayName: Nullable(Type.String()),
  /** Held directly. */
  roles: List(Type.String()),
  enabled: Type.Boolean(),
  locked: Type.Boolean(),
  hasPassword: Type.Boolean({ description: 'False for a service account, which cannot sign in' }),
  sessions: Type.Integer({ description: 'How many are live' }),
  tokens: Type.Integer({ description: 'How many API tokens have not expired' }),
  policyFile: Nullable(Type.String({ description: 'The file of serve --policy, if it lists this user' })),
  version: Type.String({
    description: 'Differs when the name, the email, the display name, the roles, enabled, locked or hasPassword do',
  }),
});
export type User = Static<typeof User>;

export const UserQuery = Input({
  ...PAGING,
  username: Type.Optional(Type.String({ description: 'Exactly this name' })),
  role: Type.Optional(Type.String({ description: 'Only those who hold this role directly' })),
});
export type UserQuery = Static<typeof UserQuery>;

export const UserPage = Type.Object(pageOf(User));
export type UserPage = Static<typeof UserPage>;

const Detail = (description: string) =>
  Type.Optional(Type.Unsafe<string | null>({ type: ['string', 'null'], description: `${description}; null for none` }));

const USER_FIELDS = {
  email: Detail('Apps and rules trust it'),
  displayName: Detail('The name to show to people'),
  roles: Type.Optional(List(Type.String())),
  enabled: Flag('True for a new user unless given'),
  locked: Flag('False for a new user unless given'),
};

/** With no password it is a service account. */
export const NewUser = Input({ username: Type.String(), password: Type.Optional(Password), ...USER_FIELDS });
export type NewUser = Static<typeof NewUser>;

/** What is left out stays. `roles` replaces the list, and a null password makes a service account. */
export const UserPatch = Input({
  password: Type.Optional(Type.Unsafe<string | null>({ ...Password, type: ['string', 'null'] })),
  ...USER_FIELDS,
});
export type UserPatch = Static<typeof UserPatch>;

export const RemovedUser = Type.Object({ ...Removed.properties, warnings: Type.Optional(List(Type.String())) });
export type RemovedUser = Static<typeof RemovedUser>;

export const VersionQuery = Input({
  version: Type.Optional(Type.String({ description: 'Refuses with 409 unless the user is still at this version' })),
});
export type VersionQuery = Static<typeof VersionQuery>;
