import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openEmbedded } from '../../src/store/embedded/pglite.ts';
import { sql } from '../../src/store/kysely.ts';
import { scratchFolder, waitFor } from '../support/programs.ts';

const MIB = 1024 * 1024;

test('the embedded database reuses the room of deleted rows and of its log, while open and from one opening to the next', async () => {
  const folder = scratchFolder('embedded');
  let database = await openEmbedded(folder);
  const run = async (text) => (await sql.raw(text).execute(database.main)).rows[0];
  const size = async () => (await run("select pg_relation_size('churn')::float8 as size")).size;
  const fill = (rows) => run(`insert into churn select repeat('x', 1000) from generate_series(1, ${rows})`);
  await run('create table churn (text text)');

  for (let round = 0; round < 4; round++) {
    await fill(25_000);
    await run('delete from churn');
    await waitFor(async () => (await size()) === 0, 'a vacuum');
  }
  const log = join(folder, 'pgdata/pg_wal');
  const logSize = () => readdirSync(log).reduce((sum, name) => sum + statSync(join(log, name)).size, 0);
  await waitFor(() => logSize() <= 65 * MIB, 'a checkpoint');

  await fill(20);
  await run('delete from churn where ctid not in (select ctid from churn limit 1)');
  await database.close();
  database = await openEmbedded(folder);
  expect(await size()).toBe(8192);
  expect(await run("select count(*)::integer from pg_stats where tablename = 'churn'")).toEqual({ count: 1 });
  await database.close();
}, 120_000);

test.each([
  ['pgdata/PG_VERSION', /of Postgres 17, and this antgate embeds Postgres \d+; run "antgate export"/],
  ['PG_VERSION', /Postgres's own files/],
  ['pgdata/stray', /no PG_VERSION/],
])('a folder with only a foreign %s is refused with the cause, and left as it is', async (name, cause) => {
  const folder = scratchFolder('embedded');
  const file = join(folder, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, '17\n');
  await expect(openEmbedded(folder)).rejects.toMatchObject({
    code: 'bad_data_dir',
    message: expect.stringMatching(cause),
  });
  expect(readFileSync(file, 'utf8')).toBe('17\n');
  expect(readdirSync(folder).sort()).toEqual(['lock', name.split('/')[0]].sort());
});
