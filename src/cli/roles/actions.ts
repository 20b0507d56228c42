import type { Preview } from '../../admin/analysis/schemas.ts';
import type { RevisionAnswer } from '../../admin/api/schemas.ts';
import type { Role, RolePage } from '../../admin/roles/schemas.ts';
import { AntgateError } from '../../base/errors.ts';
import { suggesting } from '../../base/suggest.ts';
import { nearestRole } from '../../policy/new-roles.ts';
import { type Listing, type ListOptions, listPage } from '../manage/list-page.ts';
import { type EditOptions, previewEdit } from '../manage/preview-edit.ts';
import { readRoleNames } from '../manage/role-names.ts';
import { runManaging } from '../manage/run-managing.ts';
import { counted } from '../output/report.ts';
import { printable } from '../output/terminal.ts';
import type { AdminClient } from '../target/admin-client.ts';

const ROLES: Listing<Role> = {
  path: '/roles',
  noun: 'roles',
  columns: {
    NAME: (role) => role.name,
    USERS: (role) => role.users,
    RULES: (role) => role.rules,
    LABEL: (role) => role.label,
  },
};

export function listRoles(options: ListOptions): Promise<void> {
  return runManaging(options, (api) => listPage(api, ROLES, options));
}

export function removeRole(name: string, options: EditOptions): Promise<void> {
  return runManaging(options, async (api) => {
    const { id, users } = await findRole(api, name);
    const edit = { deleteRole: { id } };
    if (options.dryRun) return previewEdit(api, edit);
    const preview = await api.call<Preview>('POST', '/preview', { json: edit });
    refuseGains(name, preview);
    const { revision } = preview;
    if (options.ifRevision !== undefined && options.ifRevision !== revision) {
      throw new AntgateError('stale_revision', `the policy is at revision ${revision}, not ${options.ifRevision}`);
    }
    // At the revision that was examined, so that no edit in between can turn the removal into a gain.
    const answer = await api.call<RevisionAnswer>('DELETE', `/roles/${id}`, { query: { revision } });
    const held = users > 0 ? `, which ${counted(users, 'user')} held` : '';
    return { answer, text: printable(`Removed ${name}${held}. The policy is at revision ${answer.revision}.`) };
  });
}

/** No rule lists the role, and yet one such as `!hasRole('BANNED')` admits whoever loses it. */
function refuseGains(name: string, { changes }: Preview): void {
  const gain = changes.find(({ effect }) => effect === 'gains');
  if (!gain) return;
  throw new AntgateError(
    'role_in_use',
    `${JSON.stringify(name)} was not removed, because without it ${gain.message}\n` +
      'If that is meant, first take the role from its users and out of the hierarchy. --dry-run shows every change.',
  );
}

async function findRole(api: AdminClient, name: string): Promise<Role> {
  const [role] = (await api.call<RolePage>('GET', '/roles', { query: { name } })).items;
  if (role?.name === name) return role;
  const nearest = nearestRole(name, await readRoleNames(api));
  throw new AntgateError('not_found', `there is no role ${JSON.stringify(name)}${suggesting(nearest)}`);
}
