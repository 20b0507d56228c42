import Type, { type Static } from 'typebox';
import { LOOKALIKE_CHOICES, PATH_RELAXATIONS, STRATEGIES, UNMATCHED_CHOICES } from '../../policy/source.ts';
import { Choice, List, Revision } from '../api/schemas.ts';

export const Settings = Type.Object({
  unmatched: Choice(UNMATCHED_CHOICES),
  strategy: Choice(STRATEGIES),
  allowIfAllAbstain: Type.Boolean(),
  allowIfTied: Type.Boolean(),
  lookalikes: Choice(LOOKALIKE_CHOICES),
  allowInPath: List(Choice(PATH_RELAXATIONS)),
  allowPreflight: Type.Boolean(),
});
export type Settings = Static<typeof Settings>;

export const SettingsPatch = Type.Partial(Settings, { additionalProperties: false });
export type SettingsPatch = Static<typeof SettingsPatch>;

export const SettingsAnswer = Type.Object({ revision: Revision, settings: Settings });
export type SettingsAnswer = Static<typeof SettingsAnswer>;
