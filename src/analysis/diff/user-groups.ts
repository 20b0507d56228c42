import { remember } from '../../base/remember.ts';
import { ANONYMOUS, type Caller } from '../../decision/caller.ts';
import { callerOf } from '../../decision/scenario.ts';
import type { UserEntry } from '../../policy/document.ts';
import { Budget, UNDECIDED } from '../budget.ts';
import type { EmailClause } from '../callers/email-clause.ts';
import type { StudiedCaller } from '../callers/how-often.ts';

/** Users whom no rule of either policy can tell apart. The callers are the first user's. */
export interface UserGroup {
  readonly usernames: string[];
  readonly before: StudiedCaller;
  readonly after: StudiedCaller;
  /** Equal for groups whose emails, before and after, no rule can tell apart. */
  readonly emails: string;
  /** What happened to these users; null when nothing did. */
  readonly edit: string | null;
  readonly onlyIn: 'old' | 'new' | null;
}

/** What the expressions of the two policies test for, beside authorities. */
interface Tested {
  readonly names: ReadonlySet<string>;
  readonly emailClauses: readonly EmailClause[];
}

export function groupUsers(
  oldUsers: readonly UserEntry[],
  newUsers: readonly UserEntry[],
  { names, emailClauses }: Tested,
): UserGroup[] {
  const byName = (users: readonly UserEntry[]): Map<string, UserEntry> =>
    new Map(users.map((user) => [user.username, user]));
  const [olds, news] = [byName(oldUsers), byName(newUsers)];
  const groups = new Map<string, UserGroup>();
  const classOf = emailClassifier(emailClauses);
  const readsEmail = emailClauses.length > 0;
  for (const username of new Set([...olds.keys(), ...news.keys()])) {
    const [was, is] = [olds.get(username), news.get(username)];
    const [before, after] = [callerFor(was, readsEmail), callerFor(is, readsEmail)];
    const onlyIn = was && is ? null : was ? 'old' : 'new';
    const emails = JSON.stringify([classOf(before.email), before.email === after.email || classOf(after.email)]);
    const key = JSON.stringify([names.has(username) && username, onlyIn, emails, ...[before, after].map(standingOf)]);
    remember(
      groups,
      key,
      (): UserGroup => ({ usernames: [], before, after, emails, onlyIn, edit: editOf(before, after, onlyIn) }),
    ).usernames.push(username);
  }
  return [...groups.values()];
}

/** An email that no rule reads is left out, so that a new one is no edit. */
function callerFor(user: UserEntry | undefined, readsEmail: boolean): StudiedCaller {
  if (!user) return ANONYMOUS;
  const entry = { ...user, roles: [...new Set(user.roles)].sort(), email: readsEmail ? user.email : undefined };
  const caller = callerOf({ user: user.username }, () => entry);
  return readsEmail && caller.email === undefined ? { ...caller, lacksEmail: true } : caller;
}

/** Gives one key to the emails that all the clauses answer alike. Once that is too much work, each is its own key. */
function emailClassifier(clauses: readonly EmailClause[]): (email: string | undefined) => string | number | undefined {
  const budget = new Budget();
  const classes = new Map<string, number>();
  return (email) => {
    if (email === undefined) return undefined;
    const answers = budget.attempt(() => {
      budget.spend(clauses.length);
      return clauses.map((clause) => clause(email, budget));
    });
    return answers === UNDECIDED ? email : remember(classes, answers.join(), () => classes.size);
  };
}

function standingOf({ level, authorities }: Caller): string {
  return `${level} ${authorities}`;
}

function editOf(before: Caller, after: Caller, onlyIn: UserGroup['onlyIn']): string | null {
  if (standingOf(before) === standingOf(after) && before.email === after.email) return null;
  if (onlyIn) return onlyIn === 'new' ? 'the user is new' : 'the user is gone';
  if (after.refusedCredential) return after.refusedCredential;
  if (before.refusedCredential) return 'the user can sign in again';
  const only = (one: Caller, other: Caller): string => {
    const others = new Set(other.authorities);
    return one.authorities.filter((name) => !others.has(name)).join(', ');
  };
  const [granted, revoked] = [only(after, before), only(before, after)];
  const edits = [granted && `is given ${granted}`, revoked && `no longer holds ${revoked}`, emailEdit(before, after)];
  return edits.filter(Boolean).join(' and ');
}

function emailEdit({ email: was }: Caller, { email: is }: Caller): string | null {
  if (was === is) return null;
  if (was === undefined) return 'is given an email';
  return is === undefined ? 'no longer has an email' : 'has another email';
}
