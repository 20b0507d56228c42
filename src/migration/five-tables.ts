import type { LegacyConnection } from './legacy-connection.ts';
import type { QueryName } from './legacy-rows.ts';
import type { Notes } from './notes.ts';

const LABEL_COLUMNS = ['namezh', 'name_zh', 'label'];

/** The queries for menu, role, user, menu_role and user_role. Outer joins keep rules and users that have no role. */
export function fiveTableQuery({ dialect }: LegacyConnection, name: QueryName): string {
  if (name === 'roles') return 'select * from role order by id';
  if (name === 'rules') {
    return `select m.id, m.pattern, r.name as role from menu m
      left join menu_role l on l.mid = m.id left join role r on r.id = l.rid order by m.id, r.id`;
  }
  return `select u.id, u.username, u.password, u.enabled, u.locked, r.name as role from ${userTable(dialect)} u
    left join user_role l on l.uid = u.id left join role r on r.id = l.rid order by u.id, r.id`;
}

/** Reads `role` whatever its label is called; in Postgres, `nameZh` may or may not have kept its capital. */
export function withRoleColumns(connection: LegacyConnection): LegacyConnection {
  return {
    ...connection,
    async query(text) {
      const { columns, rows } = await connection.query(text);
      const label = columns.findIndex((column) => LABEL_COLUMNS.includes(column));
      const picked = Object.entries({ id: columns.indexOf('id'), name: columns.indexOf('name'), label }).filter(
        ([, index]) => index >= 0,
      );
      return { columns: picked.map(([name]) => name), rows: rows.map((row) => picked.map(([, index]) => row[index])) };
    },
  };
}

/** The joins pass over these rows in silence. */
export async function noteDanglingLinks(
  connection: LegacyConnection,
  of: 'rules' | 'users',
  notes: Notes,
): Promise<void> {
  const [link, column, owner, noun] =
    of === 'rules' ? ['menu_role', 'mid', 'menu', 'menu'] : ['user_role', 'uid', userTable(connection.dialect), 'user'];
  const { rows } = await connection.query(`select l.${column}, l.rid, o.id as owner from ${link} l
    left join ${owner} o on o.id = l.${column} left join role r on r.id = l.rid
    where o.id is null or r.name is null or r.name = '' order by 1, 2`);
  for (const [ownerId, roleId, found] of rows) {
    const why = found === null ? `there is no such ${noun}` : 'there is no such role, or it has no name';
    notes.skip(`${link} (${column} ${ownerId}, rid ${roleId})`, why);
  }
}

function userTable(dialect: LegacyConnection['dialect']): string {
  return dialect === 'mysql' ? '`user`' : '"user"';
}
