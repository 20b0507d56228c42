import fc from 'fast-check';
import { sql } from 'kysely';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { readPolicyFile } from '../../../src/policy/file/read-policy-file.ts';
import { writePolicyFile } from '../../../src/policy/file/write-policy-file.ts';
import { hasAdministrator, keepingAnAdministrator } from '../../../src/store/administrators.ts';
import { exportPolicy } from '../../../src/store/export-policy.ts';
import { applyPolicySource, importPolicy } from '../../../src/store/import/import-policy.ts';
import { readHistoryMark } from '../../../src/store/import/later-revocations.ts';
import { migrate } from '../../../src/store/migrate.ts';
import { openDatabase } from '../../../src/store/open-database.ts';
import { writeAs } from '../../../src/store/transaction.ts';
import { describeWithPrograms } from '../../support/needs.ts';
import { POSTGRES, startPostgres } from '../../support/postgres.ts';
import { anyPolicy } from './any-policy.ts';

const documentOf = (content) =>
  readPolicyFile(typeof content === 'string' ? content : JSON.stringify({ rules: [], ...content }), { name: 'p' })
    .document;
const rulesOf = (...patterns) => patterns.map((pattern) => ({ pattern, roles: ['ROLE_A'] }));

const SHOP = {
  settings: { unmatched: 'allow', allowInPath: ['semicolon'] },
  hierarchy: ['ROLE_A > ROLE_B'],
  roles: [{ name: 'ROLE_A', label: "'; drop table antgate.menu; --" }],
  rules: [{ pattern: '/a/**', methods: ['GET'], host: 'a.test', roles: ['ROLE_A', 'ROLE_B'] }, ...rulesOf('/b', '/c')],
  users: [{ username: '江南', password: '{noop}123', roles: ['ROLE_A'], locked: true }, { username: '__proto__' }],
};

function importSuite(start) {
  let [database, db, stop] = [null, null, null];
  const run = async (text) => (await sql.raw(text).execute(db)).rows;
  const load = (content, options = {}) => importPolicy(db, documentOf(content), { actor: 'test', ...options });
  const exported = async (format = 'yaml') => writePolicyFile(await exportPolicy(db, { passwords: true }), format);
  const rows = () => run('select id, pattern, position from antgate.menu order by position, id');
  const auditCount = async () => (await run('select count(*)::integer as n from antgate.audit'))[0].n;
  const empty = () => run('truncate antgate.menu, antgate.role, antgate.user cascade');

  beforeAll(async () => {
    const started = await start();
    stop = started.stop;
    database = await openDatabase(started.location);
    db = database.main;
    await migrate(db);
  });
  afterAll(async () => {
    await database.close();
    await stop?.();
  });
  beforeEach(empty);

  test('does not give back an email that was taken away after it was asked for', async () => {
    const users = [{ username: 'ann', email: 'ann@example.com' }];
    await load({ users });
    const askedAt = await readHistoryMark(db);
    await run('update antgate.user set email = null');
    expect((await load({ users }, { askedAt })).warnings).toEqual([expect.stringContaining('"ann": access was taken')]);
    expect(await run('select email from antgate.user')).toEqual([{ email: null }]);
  });

  test.each([
    [false, 'it denies everyone'],
    [true, 'lets everyone in'],
  ])("a rule with no requirement warns by the file's allowIfAllAbstain: %s", async (allowIfAllAbstain, outcome) => {
    const rules = [{ pattern: '/a', access: 'permitAll' }, { pattern: '/b' }];
    const { warnings } = await load({ settings: { allowIfAllAbstain }, rules });
    expect(warnings).toEqual([expect.stringMatching(`^rule 2 .*requires nothing.*${outcome}`)]);
  });

  test('stores everything, and an identical import writes nothing', async () => {
    const first = await load(SHOP);
    expect(first.users.added).toEqual(['江南', '__proto__']);
    expect(first.warnings).toEqual([expect.stringMatching(/^user "江南": the password is plain text/)]);
    expect(await exportPolicy(db, { passwords: true })).toMatchObject({
      ...SHOP,
      hierarchy: [{ higher: 'ROLE_A', lower: 'ROLE_B' }],
      roles: [SHOP.roles[0], { name: 'ROLE_B' }],
      users: [{ username: '__proto__', enabled: true, locked: false, roles: [] }, SHOP.users[0]],
    });
    expect(JSON.stringify(await exportPolicy(db, { passwords: false }))).not.toContain('noop');
    const audited = await auditCount();
    expect(await load(SHOP)).toMatchObject({ changed: false, revision: first.revision });
    expect(await auditCount()).toBe(audited);
  });

  test('touches only the rules that differ', async () => {
    await load({ rules: rulesOf('/a', '/b', '/c', '/d', '/e') });
    const [a, b, c, , e] = await rows();
    const report = await load({
      rules: [...rulesOf('/e', '/a', '/new'), { pattern: '/b', roles: 'X' }, ...rulesOf('/c')],
    });
    expect(report.rules).toEqual({
      added: [{ position: 3, pattern: '/new' }],
      changed: [{ position: 4, pattern: '/b' }],
      moved: [{ position: 1, pattern: '/e' }],
      removed: [{ position: 4, pattern: '/d' }],
    });
    expect(await rows()).toMatchObject([{ id: e.id }, a, { pattern: '/new' }, b, c]);
  });

  test('gives the order of the file, whatever positions SQL has left', async () => {
    const pattern = fc.constantFrom('/a', '/b', '/c', '/d');
    const position = fc.constantFrom('null', '1', '1', '1.0000000000000002', '2', '-3', '1e300');
    const wanted = fc.array(fc.record({ pattern, roles: fc.subarray(['A', 'B']) }), { maxLength: 7 });
    const property = fc.asyncProperty(
      fc.array(fc.tuple(pattern, position), { minLength: 1 }),
      wanted,
      async (old, rules) => {
        const values = old.map(([text, at]) => `('${text}', ${at}::float8)`);
        await run(`delete from antgate.menu; insert into antgate.menu (pattern, position) values ${values}`);
        await load({ rules });
        expect((await exportPolicy(db, { passwords: false })).rules).toEqual(rules);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 40 });
  });

  test('leaves omitted fields, stored passwords and unlisted users alone, unless told', async () => {
    await load(SHOP);
    const users = async () => (await exportPolicy(db, { passwords: true })).users;
    const edit = { users: [{ username: '江南', password: '{noop}new', enabled: false }] };
    expect((await load(edit)).users).toMatchObject({ changed: [{ fields: ['enabled'] }], passwordsKept: 1 });
    expect(await users()).toMatchObject([{ username: '__proto__' }, { ...SHOP.users[0], enabled: false }]);
    await load(edit, { resetPasswords: true, deleteUsers: true });
    expect(await users()).toMatchObject([{ password: '{noop}new', roles: ['ROLE_A'] }]);
    await load({ users: [{ username: '江南', roles: [] }] }, { resetPasswords: true });
    expect(await users()).toMatchObject([{ password: '{noop}new', roles: [] }]);
  });

  test('a dry run reports what the import then does, and changes nothing', async () => {
    await load({ hierarchy: 'ROLE_B > ROLE_A' });
    const [before, audited] = [await exported(), await auditCount()];
    const dry = await load(SHOP, { dryRun: true, digest: 'dry' });
    expect([await exported(), await auditCount()]).toEqual([before, audited]);
    expect(await load(SHOP, { digest: 'dry' })).toEqual({ ...dry, dryRun: false, revision: dry.revision + 1 });
  });

  test('a digest that was imported before undoes no live edit', async () => {
    await load(SHOP, { digest: 'one' });
    await run("insert into antgate.menu (pattern) values ('/live')");
    expect(await load(SHOP, { digest: 'one' })).toMatchObject({ skipped: true, changed: false });
    expect((await load(SHOP, { digest: 'two' })).rules.removed).toEqual([{ position: 4, pattern: '/live' }]);
  });

  const BOSS = { username: 'boss', roles: ['ROLE_BOSS'] };
  const RULED = { hierarchy: 'ROLE_BOSS > ANTGATE_ADMIN', rules: rulesOf('/new') };
  test.each([
    ['failing tests', { ...RULED, tests: [{ uri: '/new', expect: 'allow' }] }, {}, 'tests_failed'],
    ['a stale revision', RULED, { expectedRevision: 0 }, 'stale_revision'],
    ['dropping the inheritance', {}, {}, 'last_administrator'],
    ['locking the administrator', { ...RULED, users: [{ ...BOSS, locked: true }] }, {}, 'last_administrator'],
    [
      'disabling, in a dry run',
      { ...RULED, users: [{ ...BOSS, enabled: false }] },
      { dryRun: true },
      'last_administrator',
    ],
    ['deleting the administrator', RULED, { deleteUsers: true }, 'last_administrator'],
  ])('refuses %s and changes nothing', async (_, content, options, code) => {
    await load({ hierarchy: RULED.hierarchy, users: [BOSS] });
    const before = await exported();
    await expect(load(content, options)).rejects.toMatchObject({ code });
    expect(await exported()).toBe(before);
  });

  test('of two writers who each remove one of two administrators, one is refused', async () => {
    await load({ users: ['a', 'b'].map((username) => ({ username, roles: 'ANTGATE_ADMIN' })) });
    const remove = (name) =>
      writeAs(db, 'test', (trx) =>
        keepingAnAdministrator(trx, () => trx.deleteFrom('antgate.user').where('username', '=', name).execute()),
      );
    const outcomes = await Promise.allSettled([remove('a'), remove('b')]);
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(await hasAdministrator(db)).toBe(true);
  });

  test("applies rules alone inside a caller's transaction", async () => {
    await load(SHOP);
    const source = documentOf({ rules: rulesOf('/only'), users: [{ username: 'ignored' }] });
    await writeAs(db, 'test', (trx) => applyPolicySource(trx, source));
    expect(await exportPolicy(db, { passwords: true })).toMatchObject({
      settings: { unmatched: 'deny' },
      hierarchy: [],
      rules: rulesOf('/only'),
      users: [{ username: '__proto__' }, { username: '江南' }],
    });
  });

  test.each(['yaml', 'json'])('names that only SQL allows survive an export as %s', async (format) => {
    await load(SHOP);
    await run(`
      insert into antgate.role (name, label) values ('Team Lead', ''), (' a,b>c', null), ('007', E'two\\nlines');
      insert into antgate.role_inheritance select h.id, l.id from antgate.role h, antgate.role l
        where h.name = 'Team Lead' and l.name <> h.name;
      insert into antgate.user (username, password) values (E' odd\\t', null), ('null', 'no id');
      insert into antgate.user_role select u.id, r.id from antgate.user u, antgate.role r on conflict do nothing;
      insert into antgate.menu_role select m.id, r.id from antgate.menu m, antgate.role r on conflict do nothing`);
    const [document, text] = [await exportPolicy(db, { passwords: true }), await exported(format)];
    expect((await load(text)).changed).toBe(false);
    await empty();
    await load(text);
    expect(await exportPolicy(db, { passwords: true })).toEqual(document);
  });

  test('any policy survives an export and an import over another', async () => {
    const format = fc.constantFrom('yaml', 'json');
    const property = fc.asyncProperty(anyPolicy, anyPolicy, format, async (policy, other, format) => {
      await empty();
      await load(policy);
      const text = await exported(format);
      await empty();
      await load({ ...other, roles: [], users: [] });
      await load(text);
      const stored = await exportPolicy(db, { passwords: true });
      const wanted = documentOf(policy);
      const sorted = (entry) => ({ ...entry, roles: entry.roles.toSorted() });
      expect(stored.settings).toEqual(wanted.settings);
      expect(new Set(stored.hierarchy)).toEqual(new Set(wanted.hierarchy));
      expect(stored.roles).toEqual(expect.arrayContaining(wanted.roles));
      expect(stored.rules.map(sorted)).toEqual(wanted.rules.map(sorted));
      expect(new Set(stored.users.map(sorted))).toEqual(new Set(wanted.users.map(sorted)));
    });
    await fc.assert(property, { seed: 7, numRuns: 15 });
  });

  test('writes more rows than one statement takes, and tells its progress', async () => {
    const rules = Array.from({ length: 5001 }, (_, index) => ({ pattern: `/${index}`, roles: [`R${index % 3}`] }));
    const seen = [];
    await load({ rules }, { onProgress: ({ step, done }) => step === 'adding rules' && seen.push(done) });
    expect(seen).toEqual([5000, 5001]);
    expect((await exportPolicy(db, { passwords: false })).rules).toEqual(rules);
  });
}

describe('import on PGlite', () => importSuite(async () => ({ location: { kind: 'memory' } })));

describeWithPrograms('import on Postgres', POSTGRES, () =>
  importSuite(async () => {
    const postgres = await startPostgres();
    return { location: { kind: 'postgres', url: await postgres.createDatabase() }, stop: postgres.stop };
  }),
);
