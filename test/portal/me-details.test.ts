import { beforeAll, expect, test } from 'vitest';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';

describeWithPrograms("a caller's email and display name", POSTGRES, () => {
  const servers = useServers();
  let [antgate, token] = [];
  beforeAll(async () => {
    antgate = await servers.serve();
    token = await antgate.signIn('user');
  });
  async function me() {
    const { json } = await antgate.send('/auth/me', { headers: { authorization: `Bearer ${token}` } });
    return { user: json.user, email: json.email, displayName: json.displayName };
  }
  async function expectAfter(assignments, details) {
    await antgate.sql(`update antgate.user set ${assignments} where username = 'user'`);
    await expect.poll(me, { timeout: 10_000 }).toEqual({ user: 'user', ...details });
  }

  test('follow an edit in SQL to either column, while the session stays', async () => {
    expect(await me()).toEqual({ user: 'user' });
    await expectAfter("email = 'ann@example.com'", { email: 'ann@example.com' });
    await expectAfter("display_name = '李雷 <b>'", { email: 'ann@example.com', displayName: '李雷 <b>' });
  });

  test.each([
    ['empty', "''"],
    ['with a line break', "E'a@b\\r\\nRemote-User: admin'"],
    ['with an edge space', "'a@b '"],
    ['too long', "repeat('a', 255) || '@b'"],
    ['of megabytes', "repeat('李', 2000000) || '@b'"],
  ])('count as none when SQL stores one that is %s', async (_, value) => {
    await expectAfter("email = 'a@b', display_name = 'A'", { email: 'a@b', displayName: 'A' });
    await expectAfter(`email = ${value}, display_name = ${value}`, {});
  });
});
