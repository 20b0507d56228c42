import { AntgateError, messageOf } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import type { LegacyConnection } from './legacy-connection.ts';

/** The columns that each query may return. The first ones, up to `required`, it must. */
const SHAPES = {
  rules: { required: 2, columns: ['pattern', 'role', 'id', 'method', 'host', 'access', 'strategy', 'label'] },
  roles: { required: 1, columns: ['name', 'label', 'id'] },
  users: { required: 1, columns: ['username', 'role', 'id', 'password', 'enabled', 'locked'] },
} as const;

export type QueryName = keyof typeof SHAPES;

/** Each value as text. Undefined is a column that the query does not have. */
export type Row<Name extends QueryName> = {
  readonly [Column in (typeof SHAPES)[Name]['columns'][number]]?: string | null;
};

/** Several rows that describe one rule or user, each with one of its roles. */
export interface Group<Name extends QueryName> {
  /** Where to find it: `id 7`, or else `row 3` of the query's result. */
  readonly place: string;
  readonly rows: [Row<Name>, ...Row<Name>[]];
}

export async function queryRows<Name extends QueryName>(
  connection: LegacyConnection,
  name: Name,
  text: string,
): Promise<Row<Name>[]> {
  const refuse = (why: string): AntgateError => new AntgateError('bad_query', `the ${name} query ${why}`);
  const { columns, rows } = await connection.query(text).catch((error) => {
    throw refuse(`failed: ${messageOf(error)}; for another layout, give your own with --${name}-query`);
  });
  const known: readonly string[] = SHAPES[name].columns;
  // A misspelt `method` or `locked` would otherwise widen a rule or unlock a user.
  for (const [index, column] of columns.entries()) {
    if (columns.indexOf(column) < index) throw refuse(`returns the column ${JSON.stringify(column)} twice`);
    if (known.includes(column)) continue;
    const hint = didYouMean(column, known) || `; rename it with "as" to one of ${known.join(', ')}`;
    throw refuse(`returns the unknown column ${JSON.stringify(column)}${hint}`);
  }
  const missing = known.slice(0, SHAPES[name].required).find((column) => !columns.includes(column));
  if (missing) throw refuse(`must return a column named ${missing}`);

  return rows.map((row, number) => {
    const cells = columns.map((column, index) => {
      const cell = textOf(row[index], column);
      if (cell?.includes('\0')) throw refuse(`returns a NUL character in row ${number + 1}, column ${column}`);
      return [column, cell];
    });
    return Object.fromEntries(cells);
  });
}

/** In order of first appearance. Rows belong together when they differ in nothing but the role. */
export function groupRows<Name extends QueryName>(rows: readonly Row<Name>[]): Group<Name>[] {
  const groups = new Map<string, Group<Name>>();
  for (const [index, row] of rows.entries()) {
    const key = JSON.stringify(Object.entries(row).filter(([column]) => column !== 'role'));
    const { id } = row as { id?: string | null };
    if (!groups.get(key)?.rows.push(row)) groups.set(key, { place: id ? `id ${id}` : `row ${index + 1}`, rows: [row] });
  }
  return [...groups.values()];
}

export function rolesOf(rows: readonly { readonly role?: string | null }[]): string[] {
  return [...new Set(rows.flatMap(({ role }) => role || []))];
}

function textOf(value: unknown, column: string): string | null {
  if (value === null) return null;
  if (!Buffer.isBuffer(value)) return String(value);
  // MySQL sends both BIT(1), which Hibernate makes of a boolean, and binary text as bytes.
  const isBit = (column === 'enabled' || column === 'locked') && value.length === 1 && (value[0] as number) <= 1;
  return isBit ? String(value[0]) : value.toString();
}
