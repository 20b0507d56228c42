import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { reaches } from '../fleet/probes.ts';
import { runAntgate } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, postgresProgram, runSql } from '../support/postgres.ts';
import { scratchFolder } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

describeWithPrograms('a backup', POSTGRES, () => {
  const servers = useServers();

  async function databaseWithOwnSchema() {
    const url = await servers.postgres.createDatabase();
    await runSql(url, 'create schema antgate authorization keeper');
    return url.replace('postgres@', 'keeper@');
  }

  test('is made and restored by an owner of the schema who may create nothing in the database', async () => {
    await runSql(await servers.postgres.createDatabase(), 'create role keeper login');
    const [from, to] = [await databaseWithOwnSchema(), await databaseWithOwnSchema()];
    await expect(runSql(to, 'create schema another')).rejects.toThrow('permission denied');
    const session = await (await servers.serve({ databaseUrl: from })).signIn('user');

    const file = join(scratchFolder('backup'), 'antgate.dump');
    const run = (program, line) => execFileSync(postgresProgram(program), line.split(' '), { stdio: 'pipe' });
    run('pg_dump', `--schema antgate --format custom --file ${file} ${from}`);
    run('pg_restore', `--schema antgate --single-transaction --no-owner --dbname ${to} ${file}`);
    await runSql(to, 'truncate antgate.session');

    const exported = (url) => runAntgate(['export', '--database-url', url]);
    expect(await exported(to)).toEqual({ ...(await exported(from)), code: 0 });
    const restored = await servers.serve({ databaseUrl: to, policy: null });
    await reaches(restored, session, '/user/x', 401);
    const token = await restored.signIn('user');
    await reaches(restored, token, '/user/x', 200);
    await restored.sql("update antgate.user set locked = true where username = 'user'");
    await reaches(restored, token, '/user/x', 401);
  });
});
