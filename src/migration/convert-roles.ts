import type { RoleEntry } from '../policy/document.ts';
import { quote, withoutAbsent } from '../policy/file/field.ts';
import { roleNameFault } from '../policy/names.ts';
import { requirementOf } from '../policy/requirement.ts';
import type { RuleSource } from '../policy/source.ts';
import type { Row } from './legacy-rows.ts';
import type { Notes } from './notes.ts';

export function convertRoles(rows: readonly Row<'roles'>[], notes: Notes): RoleEntry[] {
  const roles = new Map<string, RoleEntry>();
  for (const [index, { id, name, label }] of rows.entries()) {
    const about = id ? `role id ${id}` : `role row ${index + 1}`;
    if (!name) notes.skip(about, `its name is ${name === null ? 'null' : 'empty'}`);
    else if (roles.has(name))
      notes.skip(`${about} ${quote(name)}`, 'repeats a name; its rules and users keep the role');
    else roles.set(name, withoutAbsent({ name, label: label || undefined }));
  }
  return [...roles.values()];
}

export function noteRolesOfRules(rules: readonly RuleSource[], notes: Notes): void {
  for (const name of requirementOf(rules.flatMap((rule) => rule.roles)).authorities) {
    const about = `role ${quote(name)}`;
    if (!name.startsWith('ROLE_')) {
      notes.differ(about, "has no ROLE_ prefix, so Spring's RoleVoter refused even its holders; here they are let in");
    }
    if (roleNameFault(name)) notes.differ(about, `is kept exactly as one name, although a name ${roleNameFault(name)}`);
  }
}
