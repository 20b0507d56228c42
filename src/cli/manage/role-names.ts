import type { RolePage } from '../../admin/roles/schemas.ts';
import { suggesting } from '../../base/suggest.ts';
import { newRolesAmong } from '../../policy/new-roles.ts';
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
  const unknown = roles.length === 0 ? [] : newRolesAmong(roles, await readRoleNames(api));
  const result = await work();
  for (const { name, nearest } of unknown) {
    tell(printable(`warning: the role ${JSON.stringify(name)} ${FATES[fate]}${suggesting(nearest)}`));
  }
  return result;
}

/** For a list that `--role` narrows. */
export function searchingByRole<Result>(
  api: AdminClient,
  role: string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  return warningOfNewRoles(api, { roles: role === undefined ? [] : [role], fate: 'searched' }, work);
}
