import { AntgateError } from '../../base/errors.ts';
import { remember } from '../../base/remember.ts';
import { fieldError } from '../../policy/file/field.ts';
import { DEFAULT_SETTINGS, type PolicySource, type Settings } from '../../policy/source.ts';
import { sql } from '../../store/kysely.ts';
import { MISSING_ROLE, readRevision, ruleOfRow } from '../../store/read-policy.ts';
import type { Queries, Schema } from '../../store/schema.ts';

export interface RoleRow {
  readonly id: number;
  readonly name: string;
  readonly label: string | null;
}

export interface PastPolicy {
  readonly source: PolicySource;
  /** Each with its row as it is now, unless that is gone. */
  readonly roles: readonly (RoleRow & { readonly now: RoleRow | undefined })[];
}

type MenuRow = Omit<Schema['antgate.menu'], 'id'> & { id: number };

/** The policy as it was just after `revision`, from today's rows and the audit log. Needs a snapshot or the lock. */
export async function readPastPolicy(trx: Queries, revision: number): Promise<PastPolicy> {
  await requireHistorySince(trx, revision);
  const rowsOf = <Row>(table: string, ...key: string[]): Promise<Row[]> => readPastRows(trx, revision, table, key);
  const roles = await rowsOf<RoleRow>('role', 'id');
  const names = new Map(roles.map(({ id, name }) => [id, name]));
  const links = new Map<number, string[]>();
  for (const { mid, rid } of await rowsOf<Schema['antgate.menu_role']>('menu_role', 'mid', 'rid')) {
    remember(links, mid, () => []).push(names.get(rid) ?? `${MISSING_ROLE}${rid}`);
  }
  const place = ({ position }: MenuRow): number => position ?? Number.POSITIVE_INFINITY;
  const rules = (await rowsOf<MenuRow>('menu', 'id'))
    .sort((a, b) => (place(a) === place(b) ? a.id - b.id : place(a) - place(b)))
    .map((row) => ruleOfRow(row, row.methods, links.get(row.id) ?? null));
  const steps = await rowsOf<Schema['antgate.role_inheritance']>('role_inheritance', 'higher', 'lower');
  const hierarchy = steps.flatMap((step) => {
    const [higher, lower] = [names.get(step.higher), names.get(step.lower)];
    return higher === undefined || lower === undefined ? [] : [{ higher, lower }];
  });
  const [settings = {}] = await rowsOf<Record<string, unknown>>('settings', 'id');
  const current = new Map((await readRolesKeptSince(trx, revision)).map((role) => [role.id, role]));
  return {
    source: { settings: settingsOfRow(settings), hierarchy, rules },
    roles: roles.map((role) => ({ ...role, now: current.get(role.id) })),
  };
}

/** A role that took the id of a deleted one is not that role renamed, and its holders must not gain its access. */
async function readRolesKeptSince(trx: Queries, revision: number): Promise<RoleRow[]> {
  const { rows } = await sql<RoleRow>`
    select id, name, label from antgate.role r where not exists (
      select from antgate.audit
      where entity = 'role' and revision > ${revision} and after is null and (before->>'id')::integer = r.id
    )`.execute(trx);
  return rows;
}

/** A gap would silently give a policy that never was. */
async function requireHistorySince(trx: Queries, revision: number): Promise<void> {
  const current = await readRevision(trx);
  if (revision > current) throw fieldError('to', 'bad_revision', `the latest revision is ${current}`);
  // The count is for what no trigger saw, such as a restore that left out the log.
  const { rows } = await sql<{ known: number; earliest: number }>`
    select count(distinct revision)::integer as known, (select reaches_back_to from antgate.policy_state) as earliest
    from antgate.audit where revision > ${revision}`.execute(trx);
  const { known, earliest } = rows[0] as (typeof rows)[number];
  const isCutOff = revision < earliest;
  if (isCutOff || known !== current - revision) {
    const hint = isCutOff ? `; the earliest revision within reach is ${earliest}` : '';
    throw new AntgateError(
      'history_incomplete',
      `the history no longer has every change since revision ${revision}${hint}`,
    );
  }
}

/**
 * A row was what the first later change found it to be; one with no later change is as it is now. Whether it existed
 * is counted, since one statement that deletes a row and inserts it again may be logged in either order.
 */
async function readPastRows<Row>(
  trx: Queries,
  revision: number,
  table: string,
  key: readonly string[],
): Promise<Row[]> {
  const logged = key.map((name) => sql`(coalesce(before, after)->>${sql.lit(name)})::integer as ${sql.ref(name)}`);
  const columns = sql.join(key.map((name) => sql.ref(name)));
  const { rows } = await sql<{ image: Row }>`
    with later as (
      select ${columns}, (array_agg(before order by entry) filter (where before is not null))[1] as first_found,
        count(before) - count(after) as net_removals
      from (
        select a.id as entry, before, after, ${sql.join(logged)} from antgate.audit a
        where entity = ${table} and revision > ${revision}
      ) entries group by ${columns}
    )
    select coalesce(first_found, to_jsonb(t)) as image
    from later full join ${sql.table(`antgate.${table}`)} t using (${columns})
    where coalesce(net_removals, 0) + (t.ctid is not null)::integer > 0`.execute(trx);
  return rows.map(({ image }) => image);
}

/** A setting that is newer than the row has its default. */
function settingsOfRow(row: Record<string, unknown>): Settings {
  const columnOf = (name: string): string => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const stored = Object.entries(DEFAULT_SETTINGS).map(([name, fallback]) => [name, row[columnOf(name)] ?? fallback]);
  return Object.fromEntries(stored) as Settings;
}
