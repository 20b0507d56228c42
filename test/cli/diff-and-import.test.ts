import { beforeAll, expect, test } from 'vitest';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';

const RULES = ['kept', 'emptied', 'locked', 'disabled', 'unlocked', 'omitted'].map((name) => ({
  pattern: `/${name}`,
  roles: [name],
}));
const ADMIN = { username: 'admin', password: '{noop}123', roles: ['ANTGATE_ADMIN'] };
const OLD = {
  rules: RULES,
  users: [
    ADMIN,
    { username: 'kept', roles: ['kept'] },
    { username: 'emptied', roles: ['emptied'] },
    { username: 'locked', roles: ['locked'], locked: true },
    { username: 'disabled', roles: ['disabled'], enabled: false },
    { username: 'unlocked', roles: ['unlocked'], locked: true },
    { username: 'omitted', roles: ['omitted'] },
  ],
};
const NEW = {
  rules: RULES,
  users: [
    ADMIN,
    { username: 'kept' },
    { username: 'emptied', roles: [] },
    { username: 'locked', roles: ['locked'] },
    { username: 'disabled', roles: ['disabled'] },
    { username: 'unlocked', locked: false },
  ],
};
const OF_LISTED = ['user unlocked gains /unlocked', 'user emptied loses /emptied'];

describeWithPrograms('diff says what import does', POSTGRES, () => {
  const servers = useServers();
  let [antgate, env, oldFile, newFile] = [];
  beforeAll(async () => {
    [oldFile, newFile] = [scratchFile(OLD), scratchFile(NEW)];
    antgate = await servers.serve({ policy: oldFile });
    env = { ANTGATE_TOKEN: await antgate.signIn('admin') };
  });
  async function diff(...args) {
    const { stdout, stderr } = await runAntgate(['diff', ...args, '--json'], { env });
    const said = JSON.parse(stdout).changes.map(({ who, effect, example }) => `${who} ${effect} ${example.uri}`);
    return { said, stderr };
  }

  test.each([
    [[], OF_LISTED],
    [
      ['--delete-users', '--reset-passwords'],
      [...OF_LISTED, 'user omitted loses /omitted'],
    ],
  ])('to the users and fields that a file omits, with the flags %j', async (flags, expected) => {
    const ofFiles = await diff(oldFile, newFile, ...flags);
    expect(ofFiles.said).toEqual(expected);
    expect(ofFiles.stderr.includes('omits 1 user')).toBe(flags.length === 0);
    expect((await diff(newFile, '--database-url', antgate.databaseUrl, ...flags)).said).toEqual(expected);
    expect((await diff(newFile, '--server', antgate.url, ...flags)).said).toEqual(expected);

    const copy = ['--database-url', await servers.postgres.createDatabase()];
    for (const args of [[oldFile], [newFile, ...flags]])
      expect((await runAntgate(['import', ...args, ...copy])).code).toBe(0);
    const imported = scratchFile((await runAntgate(['export', ...copy])).stdout);
    expect((await diff(oldFile, imported, '--delete-users')).said).toEqual(expected);
  });
});
