import { beforeAll, expect, test } from 'vitest';
import { reaches, statusOf } from '../fleet/probes.ts';
import { roleId, userId } from '../fleet/replicas.ts';
import { runAntgate } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';
import { ADMIN_PASSWORD, clientAs, serveAdministered, tomorrow } from './admin-client.ts';
import { EDIT_POLICY, leaveOpen, untilBlocked } from './open-transaction.ts';

// Nothing here is timed: each transaction stays open until the access is seen to be gone.
describeWithPrograms('taking access away while a policy edit is open', POSTGRES, () => {
  const servers = useServers();
  let [antgate, admin] = [];
  let users = 0;
  beforeAll(async () => {
    antgate = await serveAdministered(servers);
    admin = antgate.admin;
  });
  async function signedInUser() {
    const name = `user${++users}`;
    await antgate.addUser(name, ['ROLE_USER']);
    const own = await antgate.as(name);
    await reaches(antgate, own.token, '/user/x', 200);
    return { name, own, token: own.token, id: await antgate.idOf(name) };
  }
  const command = (args) => runAntgate([...args, '--database-url', antgate.databaseUrl]);

  test('every way of doing so goes ahead, with more edits and imports waiting than any pool holds', async () => {
    const sessionOf = async ({ id }) => (await admin.ok(`GET /sessions?userId=${id}`)).items[0].id;
    const ways = [
      [({ id }) => admin.ok(`PATCH /users/${id}`, { locked: true }), 401],
      [({ id }) => admin.ok(`PATCH /users/${id}`, { enabled: false }), 401],
      [({ id }) => admin.ok(`PATCH /users/${id}`, { password: 'another password' }), 401],
      [({ id }) => admin.ok(`PATCH /users/${id}`, { roles: ['ROLE_GUEST'] }), 403],
      [({ id }) => admin.ok(`DELETE /users/${id}`), 401],
      [({ id }) => admin.ok(`DELETE /users/${id}/sessions`), 401],
      [async (user) => admin.ok(`DELETE /sessions/${await sessionOf(user)}`), 401],
      [async (user) => user.own.ok(`DELETE /account/sessions/${await sessionOf(user)}`), 401],
    ];
    const targets = [];
    for (const _ of ways) targets.push(await signedInUser());
    const [owner, byCommand] = [await signedInUser(), await signedInUser()];
    const apiToken = await owner.own.ok('POST /account/tokens', { name: 'ci', expiresAt: tomorrow() });

    const commit = await leaveOpen(antgate);
    const waiting = [1, 2, 3, 4].flatMap((n) => [
      admin('POST /rules', { pattern: `/waiting/${n}` }),
      admin('POST /import', DATABASE_EXAMPLE),
      admin('POST /users', { username: `waiting${n}`, roles: [`ROLE_NEW${n}`] }),
    ]);
    await untilBlocked(antgate);
    for (const [index, [takeAway, status]] of ways.entries()) {
      await takeAway(targets[index]);
      expect(await statusOf(antgate, targets[index].token, '/user/x'), `${takeAway}`).toBe(status);
    }
    await admin.ok(`DELETE /tokens/${apiToken.id}`);
    expect(await statusOf(antgate, apiToken.token, '/user/x')).toBe(401);
    expect((await command(['user', 'lock', byCommand.name])).code).toBe(0);
    await reaches(antgate, byCommand.token, '/user/x', 401);
    // What the console reads on the way there.
    await admin.ok('GET /roles');
    await admin.ok('GET /revisions');
    await admin.ok('POST /preview', { userRoles: { id: owner.id, roles: [] } });

    await commit();
    for (const { status } of await Promise.all(waiting)) expect(status).toBeLessThan(300);
  });

  test('an edit that also names a new role takes away at once, and grants when it can', async () => {
    const { id, token } = await signedInUser();
    const { version } = await admin.ok(`GET /users/${id}`);
    const commit = await leaveOpen(antgate);
    const answer = admin.ok(`PATCH /users/${id}?version=${version}`, { roles: ['ROLE_QUARANTINE'] });
    await reaches(antgate, token, '/user/x', 403);
    await commit();
    expect((await answer).roles).toEqual(['ROLE_QUARANTINE']);
  });

  test('a user to whom the open edit gives a role is shut out at once, and deleted afterwards', async () => {
    const { id, name, token } = await signedInUser();
    const grant = `insert into antgate.user_role values (${userId(name)}, ${roleId('ROLE_ADMIN')})`;
    const commit = await leaveOpen(antgate, `${EDIT_POLICY}; ${grant}`);
    const answer = admin.ok(`DELETE /users/${id}`);
    await reaches(antgate, token, '/user/x', 401);
    await commit();
    await answer;
    expect(await admin.refusal(`GET /users/${id}`)).toBe('404 not_found');
  });

  test('an import that was sent earlier gives back nothing that was taken away while it waited', async () => {
    const own = await serveAdministered(servers);
    const edits = {
      locked: { locked: true },
      disabled: { enabled: false },
      demoted: { roles: [] },
      reset: { password: null },
    };
    const tokens = {};
    for (const name of [...Object.keys(edits), 'deleted']) {
      await own.addUser(name, ['ROLE_USER']);
      tokens[name] = await own.signIn(name);
    }
    const file = await own.admin.ok('GET /export?format=json&passwords=true');
    file.users.find(({ username }) => username === 'demoted').roles.push('ROLE_GUEST');
    const commit = await leaveOpen(own);
    const importing = own.admin.ok('POST /import?resetPasswords=true', file);
    await untilBlocked(own);
    for (const [name, edit] of Object.entries(edits)) await own.admin.ok(`PATCH /users/${await own.idOf(name)}`, edit);
    await own.admin.ok(`DELETE /users/${await own.idOf('deleted')}`);
    await commit();

    const { users, warnings } = await importing;
    expect(users).toMatchObject({ added: [], changed: [{ username: 'demoted', fields: ['roles'] }] });
    expect(warnings[0]).toMatch(/^users "deleted", "demoted", "disabled", "locked", "reset": access was taken away/);
    for (const [name, token] of Object.entries(tokens)) {
      expect(await statusOf(own, token, '/user/x'), name).toBe(name === 'demoted' ? 403 : 401);
    }
    // Sent afterwards, the same file is the later word.
    await own.admin.ok('POST /import', file);
    expect(await statusOf(own, tokens.locked, '/user/x')).toBe(200);
  });

  test('an import that has only changed their roles does not hold up locking a user', async () => {
    const own = await serveAdministered(servers);
    const token = await own.signIn('user');
    // It stops the import at its last statement.
    const commit = await leaveOpen(own, `select from antgate.user where username = 'javaboy' for share`);
    const users = [
      { username: 'user', roles: ['ROLE_ADMIN'] },
      { username: 'javaboy', enabled: false },
    ];
    const importing = own.admin.ok('POST /import', { ...DATABASE_EXAMPLE, users });
    await untilBlocked(own);
    await own.admin.ok(`PATCH /users/${await own.idOf('user')}`, { locked: true });
    await commit();
    await importing;
    expect(await statusOf(own, token, '/admin/x')).toBe(401);
  });

  test('a loader that has emptied the rules holds up neither a lock nor reset-admin', async () => {
    const own = await serveAdministered(servers);
    const token = await own.signIn('user');
    await leaveOpen(own, 'truncate antgate.menu cascade');
    await own.admin.ok(`PATCH /users/${await own.idOf('user')}`, { locked: true });
    expect(await statusOf(own, token, '/user/x')).toBe(401);
    expect(
      (await runAntgate(['reset-admin', '--database-url', own.databaseUrl], { input: 'a new password' })).code,
    ).toBe(0);
    await reaches(own, own.admin.token, '/user/x', 401);
  });

  test('a replica starts with the policy file that was last imported', async () => {
    const own = await servers.serve();
    await leaveOpen(own);
    expect((await (await servers.serve({ databaseUrl: own.databaseUrl })).send('/readyz')).status).toBe(200);
  });

  test('the last administrator stays when a waiting policy edit and a lock each take one of two', async () => {
    const own = await serveAdministered(servers);
    await own.admin.ok('PUT /hierarchy', { hierarchy: [{ higher: 'ROLE_ADMIN', lower: 'ANTGATE_ADMIN' }] });
    const heir = await own.as('admin');
    const commit = await leaveOpen(own);
    const waiting = heir.refusal('PUT /hierarchy', { hierarchy: [] });
    await untilBlocked(own);
    await heir.ok(`PATCH /users/${await own.idOf('antgate-admin')}`, { locked: true });
    await commit();
    expect(await waiting).toBe('409 last_administrator');
  });

  test('of the last two administrators, who each give up their own role at once, one stays', async () => {
    const own = await serveAdministered(servers);
    const id = await own.idOf('antgate-admin');
    const { id: secondId } = await own.admin.ok('POST /users', { username: 'second', password: ADMIN_PASSWORD });
    const second = clientAs(own, await own.signIn('second', ADMIN_PASSWORD));
    for (let round = 0; round < 10; round++) {
      await own.sql(`insert into antgate.user_role select unnest(array[${id}, ${secondId}]), ${roleId('ANTGATE_ADMIN')}
        on conflict do nothing`);
      for (const each of [own.admin, second]) await own.until(() => each.ok('GET /settings'), 'both administer');
      const answers = await Promise.all([
        own.admin(`PATCH /users/${id}`, { roles: [] }),
        second(`PATCH /users/${secondId}`, { roles: [] }),
      ]);
      expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
    }
  });
});
