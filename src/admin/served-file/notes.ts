import { describeUsers } from '../../store/import/password-warnings.ts';

/** A line for the log. */
export interface Note {
  readonly level: 'info' | 'warn';
  readonly user?: string;
  readonly message: string;
}

const NOTES = {
  deleted: ['info', 'was deleted, because the policy file no longer lists them'],
  dropped: [
    'warn',
    'is no longer in the policy file, but still exists and keeps their access; remove the user, or serve with --sync-users',
  ],
  replaced: [
    'warn',
    'is no longer in the policy file, but stays, because the user of that name was created by other means',
  ],
  set: ['info', 'now has the password that the policy file gives'],
  notSet: ['warn', 'has a new password in the policy file, but keeps the old one; serve with --sync-users to set it'],
  unsure: [
    'warn',
    "keeps a stored password that may not be the policy file's, because nothing tells which is newer; to use the file's, change it there and serve with --sync-users",
  ],
} as const;

export function noteOf(outcome: keyof typeof NOTES, user: string): Note {
  const [level, text] = NOTES[outcome];
  return { level, user, message: `${describeUsers([user])} ${text}` };
}
