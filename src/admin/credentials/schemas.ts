import Type, { type Static } from 'typebox';
import { Id, Input, List, Nullable, PAGING, pageOf, Time, Uuid } from '../api/schemas.ts';

const OWNED = {
  id: Uuid,
  userId: Id,
  username: Type.String(),
  createdAt: Time,
  current: Type.Boolean({ description: 'True for the credential that made this request' }),
};

export const CredentialQuery = Input({ ...PAGING, userId: Type.Optional(Id) });
export type CredentialQuery = Static<typeof CredentialQuery>;

export const Session = Type.Object({
  ...OWNED,
  lastSeenAt: Time,
  /** Unless it is used again. */
  expiresAt: Time,
  rememberMe: Type.Boolean(),
  ip: Nullable(Type.String()),
  userAgent: Nullable(Type.String()),
});
export type Session = Static<typeof Session>;

export const SessionPage = Type.Object(pageOf(Session));
export type SessionPage = Static<typeof SessionPage>;

/** A list that is left out does not limit the token. */
export const TokenScope = Input({
  methods: Type.Optional(List(Type.String())),
  hosts: Type.Optional(List(Type.String())),
  patterns: Type.Optional(List(Type.String())),
});
export type TokenScope = Static<typeof TokenScope>;

export const ApiToken = Type.Object({
  ...OWNED,
  name: Type.String(),
  scope: Nullable(TokenScope),
  expiresAt: Time,
  expired: Type.Boolean(),
  lastUsedAt: Nullable(Time),
});
export type ApiToken = Static<typeof ApiToken>;

export const TokenPage = Type.Object(pageOf(ApiToken));
export type TokenPage = Static<typeof TokenPage>;

export const NewToken = Input({
  name: Type.String({ description: "Unique among its owner's tokens" }),
  expiresAt: Type.String({ format: 'date-time', description: 'With a time zone, as in 2031-01-31T00:00:00Z' }),
  scope: Type.Optional(TokenScope),
});
export type NewToken = Static<typeof NewToken>;

export const CreatedToken = Type.Object({
  ...ApiToken.properties,
  token: Type.String({ description: 'The secret, which is shown only here' }),
});
export type CreatedToken = Static<typeof CreatedToken>;
