import { expect, test } from 'vitest';
import { resetAdministrator } from '../../src/admin/users/first-administrator.ts';
import { openDatabase } from '../../src/store/open-database.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';

const shownBy = ({ stderr }) => /shown only once: (\S+)/.exec(stderr)?.[1];

describeWithPrograms('the first administrator', POSTGRES, () => {
  const servers = useServers();
  const administers = async (antgate, password) => {
    const headers = { authorization: `Bearer ${await antgate.signIn('antgate-admin', password)}` };
    return (await antgate.send('/auth/me', { headers })).json.administrator;
  };

  test('of replicas that start together, one shows a random password, once, and keeps it out of the log', async () => {
    const databaseUrl = await servers.postgres.createDatabase();
    const pair = await Promise.all([1, 2].map(() => servers.serve({ databaseUrl, policy: null })));
    const [password, ...others] = pair.map(shownBy).filter(Boolean);
    expect([await administers(pair[0], password), others]).toEqual([true, []]);
    expect(JSON.stringify(pair.map((antgate) => antgate.logLines()))).not.toContain(password);

    const later = await servers.serve({ databaseUrl, policy: null, env: { ANTGATE_ADMIN_PASSWORD: 'comes too late' } });
    expect([shownBy(later), await administers(later, password)]).toEqual([undefined, true]);
  });

  test('ANTGATE_ADMIN_PASSWORD is used and never shown', async () => {
    const antgate = await servers.serve({ env: { ANTGATE_ADMIN_PASSWORD: 'chosen by the operator' } });
    expect(await administers(antgate, 'chosen by the operator')).toBe(true);
    expect(antgate.stdout + antgate.stderr).not.toContain('chosen by');
  });

  test('a user who has the name is left alone by a start, and made usable by a reset', async () => {
    const users = [{ username: 'antgate-admin', password: '{noop}123', locked: true }];
    const antgate = await servers.serve({ policy: { rules: [], users } });
    expect(await antgate.sql('select password, locked from antgate.user')).toEqual([
      { password: '{noop}123', locked: true },
    ]);
    expect([shownBy(antgate), await antgate.sql('select * from antgate.user_role')]).toEqual([undefined, []]);
    expect(antgate.stdout).toContain('antgate reset-admin');

    await antgate.sql(
      "insert into antgate.api_token (token_hash, uid, name, expires_at) select 'x', id, 'old', 'infinity' from antgate.user",
    );
    const database = await openDatabase({ kind: 'postgres', url: antgate.databaseUrl });
    await resetAdministrator(database.main, 'cli:ops', 'after the reset').finally(() => database.close());
    expect(await administers(antgate, 'after the reset')).toBe(true);
    expect(await antgate.sql('select * from antgate.api_token')).toEqual([]);
  });
});
