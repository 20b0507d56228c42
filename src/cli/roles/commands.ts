import type { Command } from 'commander';
import { commandGroup, editingPolicy, paged } from '../manage/command-group.ts';

const work = () => import('./actions.ts');

export function addRoleCommands(program: Command): void {
  commandGroup(program, 'role', 'list and remove roles; naming one in a rule or a user creates it', (add) => {
    paged(add('list', 'list roles, with how many users hold each and how many rules list it', '--search admin')).action(
      async (options) => (await work()).listRoles(options),
    );
    const removing = add(
      'remove <name>',
      'delete a role that no rule lists, and take it from its users and the hierarchy',
      'ROLE_STAF',
      'ROLE_INTERN --dry-run',
    );
    editingPolicy(removing).action(async (name, options) => (await work()).removeRole(name, options));
  });
}
