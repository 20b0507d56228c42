import { remember } from '../../base/remember.ts';
import { ANONYMOUS, type Caller } from '../../decision/caller.ts';
import { callerOf } from '../../decision/scenario.ts';
import type { UserEntry } from '../../policy/document.ts';

/** Users whom no rule of either policy can tell apart. The callers are the first user's. */
export interface UserGroup {
  readonly usernames: string[];
  readonly before: Caller;
  readonly after: Caller;
  /** What happened to these users; null when nothing did. */
  readonly edit: string | null;
  readonly onlyIn: 'old' | 'new' | null;
}

/** `singledOut` holds the names that some expression tests for. */
export function groupUsers(
  oldUsers: readonly UserEntry[],
  newUsers: readonly UserEntry[],
  singledOut: ReadonlySet<string>,
): UserGroup[] {
  const byName = (users: readonly UserEntry[]): Map<string, UserEntry> =>
    new Map(users.map((user) => [user.username, user]));
  const [olds, news] = [byName(oldUsers), byName(newUsers)];
  const groups = new Map<string, UserGroup>();
  for (const username of new Set([...olds.keys(), ...news.keys()])) {
    const [was, is] = [olds.get(username), news.get(username)];
    const [before, after] = [callerFor(was), callerFor(is)];
    const onlyIn = was && is ? null : was ? 'old' : 'new';
    const key = JSON.stringify([singledOut.has(username) && username, onlyIn, ...[before, after].map(standingOf)]);
    remember(
      groups,
      key,
      (): UserGroup => ({ usernames: [], before, after, onlyIn, edit: editOf(before, after, onlyIn) }),
    ).usernames.push(username);
  }
  return [...groups.values()];
}

function callerFor(user: UserEntry | undefined): Caller {
  if (!user) return ANONYMOUS;
  return callerOf({ user: user.username }, () => ({ ...user, roles: [...new Set(user.roles)].sort() }));
}

function standingOf({ level, authorities }: Caller): string {
  return `${level} ${authorities}`;
}

function editOf(before: Caller, after: Caller, onlyIn: UserGroup['onlyIn']): string | null {
  if (standingOf(before) === standingOf(after)) return null;
  if (onlyIn) return onlyIn === 'new' ? 'the user is new' : 'the user is gone';
  if (after.refusedCredential) return after.refusedCredential;
  if (before.refusedCredential) return 'the user can sign in again';
  const only = (one: Caller, other: Caller): string => {
    const others = new Set(other.authorities);
    return one.authorities.filter((name) => !others.has(name)).join(', ');
  };
  const [granted, revoked] = [only(after, before), only(before, after)];
  return [granted && `is given ${granted}`, revoked && `no longer holds ${revoked}`].filter(Boolean).join(' and ');
}
