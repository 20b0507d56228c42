import type { RolePage } from '../../admin/roles/schemas.ts';
import type { Rule } from '../../admin/rules/schemas.ts';
import { authoritiesAskedBy } from '../../analysis/callers/condition.ts';
import { suggesting } from '../../base/suggest.ts';
import { newRolesAmong } from '../../policy/new-roles.ts';
import { RuleCompiler } from '../../policy/rule.ts';
import { printable, tell } from '../output/terminal.ts';
import type { AdminClient } from '../target/admin-client.ts';

const LARGEST_PAGE = 10_000;

export async function readRoleNames(api: AdminClient): Promise<string[]> {
  const names: string[] = [];
  for (;;) {
    const query = { limit: LARGEST_PAGE, offset: names.length };
    const { items, total } = await api.call<RolePage>('GET', '/roles', { query });
    names.push(...items.map(({ name }) => name));
    if (items.length === 0 || names.length >= total) return names;
  }
}

/** What becomes of a role that is named and does not exist. */
const FATES = {
  saved: 'did not exist, and was created',
  previewed: 'does not exist yet, and would be created',
  searched: 'does not exist',
} as const;

/** Runs `work`, and only if it succeeds warns of each of the roles that did not exist before. */
export async function warningOfNewRoles<Result>(
  api: AdminClient,
  { roles = [], fate }: { readonly roles: readonly string[] | undefined; readonly fate: keyof typeof FATES },
  work: () => Promise<Result>,
): Promise<Result> {
  const existing = roles.length === 0 ? [] : await readRoleNames(api);
  const result = await work();
  warnOfNewRoles(roles, existing, fate);
  return result;
}

/** An expression creates no role, so a misspelt one there is simply held by nobody. */
export async function warnOfRolesInExpression(api: AdminClient, { pattern, access }: Rule): Promise<void> {
  const asked = authoritiesAskedBy(new RuleCompiler('unchecked').compile({ pattern, access, roles: [] }, 1));
  if (asked.length > 0) warnOfNewRoles(asked, await readRoleNames(api), 'searched');
}

function warnOfNewRoles(names: readonly string[], existing: readonly string[], fate: keyof typeof FATES): void {
  for (const { name, nearest } of newRolesAmong(names, existing)) {
    tell(printable(`warning: the role ${JSON.stringify(name)} ${FATES[fate]}${suggesting(nearest)}`));
  }
}

/** For a list that `--role` narrows. */
export function searchingByRole<Result>(
  api: AdminClient,
  role: string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  return warningOfNewRoles(api, { roles: role === undefined ? [] : [role], fate: 'searched' }, work);
}
