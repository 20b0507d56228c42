import { AntgateError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import type { PolicyDocument } from '../policy/document.ts';
import type { RuleOptions } from '../policy/file/read-rule.ts';
import { DEFAULT_SETTINGS, type Settings } from '../policy/source.ts';
import { convertRoles, noteRolesOfRules } from './convert-roles.ts';
import { convertRules } from './convert-rules.ts';
import { convertUsers } from './convert-users.ts';
import { fiveTableQuery, noteDanglingLinks, withRoleColumns } from './five-tables.ts';
import { connectToLegacy } from './legacy-connection.ts';
import { type QueryName, queryRows, type Row } from './legacy-rows.ts';
import { Notes } from './notes.ts';

export interface LegacyOptions {
  /** Overrides the URL's. */
  readonly password?: string | undefined;
  /** Each takes the place of the five-table layout's. */
  readonly queries?: { readonly [Name in QueryName]?: string | undefined };
  readonly unmatched?: Settings['unmatched'] | undefined;
  readonly beans?: RuleOptions['beans'];
}

/** Reads a Spring application's rules, roles and users. It never writes to that database. */
export async function readLegacy(
  url: string,
  options: LegacyOptions = {},
): Promise<{ document: PolicyDocument; notes: Notes }> {
  const { queries = {}, unmatched } = options;
  const notes = new Notes();
  const connection = await connectToLegacy(url, options.password);
  const read = <Name extends QueryName>(name: Name): Promise<Row<Name>[]> => {
    const own = queries[name];
    const through = own === undefined && name === 'roles' ? withRoleColumns(connection) : connection;
    return queryRows(through, name, own ?? fiveTableQuery(connection, name));
  };
  try {
    const rules = convertRules(await read('rules'), options.beans, notes);
    if (rules.length > LIMITS.rules) {
      throw new AntgateError('too_many_rules', `the source has more than the limit of ${LIMITS.rules} rules`);
    }
    const roles = convertRoles(await read('roles'), notes);
    const users = convertUsers(await read('users'), notes);
    for (const name of ['rules', 'users'] as const) {
      if (queries[name] === undefined) await noteDanglingLinks(connection, name, notes);
    }
    noteRolesOfRules(rules, notes);
    if (unmatched === undefined) {
      notes.differ('unmatched URLs', 'are denied, where Spring leaves them public; choose with --unmatched');
    }
    notes.differ(
      'paths',
      'are decoded and matched without the query, and a rule also guards /ADMIN and /admin/ for /admin',
    );
    if (connection.dialect === 'mysql' && users.length > 0) {
      notes.differ('usernames', 'must be typed in their stored letter case, which MySQL usually ignores');
    }
    const settings = { ...DEFAULT_SETTINGS, unmatched: unmatched ?? DEFAULT_SETTINGS.unmatched };
    return { document: { settings, hierarchy: [], roles, rules, users, tests: [] }, notes };
  } finally {
    await connection.close();
  }
}
