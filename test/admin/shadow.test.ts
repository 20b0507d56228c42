import { beforeAll, beforeEach, expect, test } from 'vitest';
import { scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { clientAs, serveAdministered } from './admin-client.ts';

const PLUGIN =
  'let calls = 0; export const spy = { count: () => ++calls > 0, saw: (count) => calls === Number(count) };';
const rule = (pattern, access) => ({ pattern, access });
const LIVE = {
  rules: [rule('/same', 'permitAll'), rule('/closing/**', 'permitAll'), rule('/calls/{n}', '@spy.saw(#n)')],
};
const CANDIDATE = {
  rules: [rule('/same', 'permitAll'), rule('/opening/**', 'permitAll'), rule('/asks', '@spy.count()')],
};

describeWithPrograms('a candidate policy', POSTGRES, () => {
  const servers = useServers();
  let [antgate, replica, admin] = [];
  beforeAll(async () => {
    const args = ['--plugin', scratchFile(PLUGIN, 'spy.mjs')];
    antgate = await serveAdministered(servers, { policy: LIVE, args });
    replica = await servers.serve({ databaseUrl: antgate.databaseUrl, policy: null, args });
    admin = antgate.admin;
  });
  beforeEach(() => admin.ok('POST /import', LIVE));
  const statusOf = async (uri, server = antgate) => (await server.check(undefined, uri)).status;
  const results = async () => (await admin.ok('GET /shadow')).candidate;
  const compared = ({ agreed, gains, loses, notJudged }) => agreed + gains + loses + notJudged;

  test('is compared on every replica, never affects an answer, and calls no plugin', async () => {
    await admin.ok('PUT /shadow', CANDIDATE);
    // Any admin write waits for its replica to catch up.
    await clientAs(replica, admin.token).ok('PATCH /settings', {});
    for (const server of [antgate, replica]) {
      const statuses = [];
      for (const uri of ['/same', '/closing/a?secret=1', '/opening/a', '/opening/b', '/asks'])
        statuses.push(await statusOf(uri, server));
      expect(statuses).toEqual([200, 200, 401, 401, 401]);
    }
    await waitFor(async () => compared(await results()) === 10, 'both replicas have reported');
    expect(await results()).toMatchObject({
      agreed: 2,
      gains: 4,
      loses: 2,
      notJudged: 2,
      disagreements: [
        { effect: 'gains', count: 4, live: { reason: 'unmatched' }, candidate: { rule: { pattern: '/opening/**' } } },
        { effect: 'loses', count: 2, example: { method: 'GET', uri: '/closing/a' } },
      ],
    });
    expect([await statusOf('/calls/0'), await statusOf('/calls/0', replica)]).toEqual([200, 200]);
    expect(antgate.logLines()).toContainEqual(
      expect.objectContaining({ msg: 'the candidate policy disagrees', effect: 'gains' }),
    );
    expect((await antgate.send('/metrics')).text).toMatch(/^antgate_shadow\w+{\w+="gains"} 2$/m);
  });

  test('sees only its sample, and a new one starts from nothing', async () => {
    const { candidate } = await admin.ok('PUT /shadow?sampleRate=0.5', CANDIDATE);
    expect([compared(candidate), candidate.disagreements]).toEqual([0, []]);
    for (let n = 0; n < 60; n++) await statusOf('/same');
    // Stored after all that came before it. That all 60 fall on one side has a chance of 2 in 10^18.
    await waitFor(async () => (await statusOf('/opening/a')) && (await results()).gains > 0, 'the results are stored');
    expect((await results()).agreed).toSatisfy((agreed) => agreed > 0 && agreed < 60);
    expect(await admin.refusal('PUT /shadow?sampleRate=0', CANDIDATE)).toBe('400 bad_request sampleRate');
  });

  test('counts from the moment that it is acknowledged, however long it takes to load', async () => {
    const filler = Array.from({ length: 2000 }, (_, n) => rule(`/filler/${n}`, `hasRole('R${n}')`));
    await admin.ok('PUT /shadow', { rules: [...CANDIDATE.rules, ...filler] });
    await statusOf('/opening/a');
    await waitFor(async () => (await results()).gains === 1, 'the check was compared');
  });

  test('keeps the results of requests with any text in them', async () => {
    await admin.ok('PUT /shadow', CANDIDATE);
    await antgate.check(undefined, '/opening/a', { host: '\0\ud800' });
    await waitFor(async () => (await results()).gains === 1, 'the result is stored');
  });

  test('is promoted in one action, which the preview foretells and the log records', async () => {
    const { candidate } = await admin.ok('PUT /shadow', CANDIDATE);
    expect((await admin.ok('GET /shadow/export?format=json')).rules).toEqual(CANDIDATE.rules);
    const { changes } = await admin.ok('POST /preview', { promote: {} });
    expect(changes).toContainEqual(
      expect.objectContaining({ effect: 'gains', newRule: expect.objectContaining({ pattern: '/opening/**' }) }),
    );
    expect((await admin.ok('POST /shadow/promote', { id: candidate.id })).rules.added).toHaveLength(2);
    expect([await statusOf('/opening/a'), await statusOf('/closing/a'), await results()]).toEqual([200, 401, null]);
    expect((await admin.ok('GET /history?entity=candidate&limit=1')).items).toMatchObject([
      { actor: 'antgate-admin', action: 'removed', before: { id: candidate.id, rules: 3 } },
    ]);
    expect(await admin.refusal('POST /shadow/promote')).toBe('404 no_candidate');
  });

  test('is not promoted in place of the one reviewed, nor over a live edit unless forced', async () => {
    const { candidate } = await admin.ok('PUT /shadow', CANDIDATE);
    await admin.ok('PUT /shadow', CANDIDATE);
    expect(await admin.refusal('POST /shadow/promote', { id: candidate.id })).toBe('409 stale_revision');
    await admin.ok('POST /rules', rule('/urgent', 'denyAll'));
    expect(await admin.refusal('POST /shadow/promote', {})).toBe('409 stale_revision');
    expect((await admin.ok('POST /shadow/promote', { force: true })).rules.removed).toContainEqual({
      position: 4,
      pattern: '/urgent',
    });
  });

  test("is refused for a bad rule or a failing test, which runs with the server's plugin", async () => {
    await admin.ok('DELETE /shadow');
    expect(await admin.refusal('PUT /shadow', { rules: [rule('/a', '@spy.missing()')] })).toBe(
      '400 bad_policy_file rules[0].access',
    );
    const tested = (verdict) => ({
      ...CANDIDATE,
      users: [{ username: 'ann' }],
      tests: [{ uri: '/asks', user: 'ann', expect: verdict }],
    });
    expect(await admin.refusal('PUT /shadow', tested('deny'))).toBe('400 tests_failed');
    expect(await results()).toBeNull();
    await admin.ok('PUT /shadow', tested('allow'));
    expect([await admin.ok('DELETE /shadow'), await admin.ok('DELETE /shadow')]).toEqual([
      { removed: 1 },
      { removed: 0 },
    ]);
  });

  test('that SQL has made unreadable harms nothing, and can be discarded', async () => {
    await admin.ok('PUT /shadow', CANDIDATE);
    await antgate.sql(`update antgate.candidate set policy = '{"rules": [7]}'`);
    await antgate.until(() => antgate.stdout.includes('cannot load the candidate policy'), 'the fault is logged');
    await admin.ok('POST /rules', rule('/still', 'permitAll'));
    expect(await statusOf('/still')).toBe(200);
    expect(await admin.ok('DELETE /shadow')).toEqual({ removed: 1 });
  });
});
