import Type, { type Static } from 'typebox';
import { Input, List, Nullable, Time } from '../api/schemas.ts';

export const DEFAULT_OVERLAP_SECONDS = 600;

const SigningKey = Type.Object({
  id: Type.String({ description: 'The kid of its assertions' }),
  createdAt: Time,
  signsUntil: Nullable(Time),
});

/** In the order in which they sign. */
export const SigningKeyList = Type.Object({ items: List(SigningKey) });
export type SigningKeyList = Static<typeof SigningKeyList>;

export const RotationQuery = Input({
  overlap: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: 30 * 86_400,
      default: DEFAULT_OVERLAP_SECONDS,
      description: 'Seconds for which the new key is published before it signs. 0 withdraws every old key at once.',
    }),
  ),
});

export const Rotation = Type.Object({ newKeySignsFrom: Time });
export type Rotation = Static<typeof Rotation>;
