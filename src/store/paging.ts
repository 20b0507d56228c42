import type { RawBuilder } from 'kysely';
import { sql } from './kysely.ts';
import type { Queries } from './schema.ts';

export interface Paging {
  readonly offset?: number | undefined;
  readonly limit?: number | undefined;
  readonly search?: string | undefined;
}

export interface Page<Item> {
  readonly items: readonly Item[];
  readonly total: number;
}

type Sql = RawBuilder<unknown>;

export interface Listing {
  readonly columns: Sql;
  readonly from: Sql;
  /** Those that are undefined are left out. */
  readonly where: readonly (Sql | undefined)[];
  /** The text in which `search` is looked for. */
  readonly searched: Sql;
  /** Must leave no ties, or pages would overlap. */
  readonly order: Sql;
}

export async function readPage<Item>(db: Queries, listing: Listing, paging: Paging): Promise<Page<Item>> {
  const { columns, from, where, searched, order } = listing;
  const { offset = 0, limit = null, search } = paging;
  const found = search ? sql`strpos(lower(${searched}), lower(${search})) > 0` : sql`true`;
  const matching = sql`${from} where ${sql.join([found, ...where.filter((condition) => condition)], sql` and `)}`;
  const page = await sql<Item>`select ${columns} from ${matching} order by ${order}
    offset ${offset} limit ${limit}`.execute(db);
  const { length } = page.rows;
  if (length !== limit && (length > 0 || offset === 0)) return { items: page.rows, total: offset + length };
  const { rows } = await sql<{ total: number }>`select count(*)::integer as total from ${matching}`.execute(db);
  return { items: page.rows, total: (rows[0] as { total: number }).total };
}

/** No condition when the value is undefined. */
export function equals(column: string, value: string | number | undefined): Sql | undefined {
  return value === undefined ? undefined : sql`${sql.ref(column)} = ${value}`;
}

/** As JSON has it. Clamped, since SQL can write 'infinity'. */
export function isoTime(time: Sql): Sql {
  return sql`to_char(case when ${time} > '9999-12-31' then '9999-12-31' when ${time} < 'epoch' then 'epoch'
    else ${time} end at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
}
