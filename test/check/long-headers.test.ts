import { beforeAll, expect, test } from 'vitest';
import { proxyCheck } from '../fleet/probes.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';

const rules = [
  { pattern: '/office', access: "hasIpAddress('192.0.2.0/24')" },
  { pattern: '/hosted', host: 'a', access: 'permitAll' },
  { pattern: '/**', access: 'permitAll' },
];

describeWithPrograms('headers that would take long to read', POSTGRES, () => {
  const servers = useServers();
  let antgate = null;
  beforeAll(async () => {
    antgate = await servers.serve({ policy: { rules } });
  });
  const statusOf = async (uri, headers = {}) => (await proxyCheck(antgate, null, uri, { headers })).status;

  test.each([
    ['behind 31 trusted proxies', `192.0.2.1${', ::1'.repeat(31)}`, 200],
    ['behind 32', `192.0.2.1${', ::1'.repeat(32)}`, 401],
    ['after a long list of its own making', `${'::1,'.repeat(20_000)}192.0.2.1`, 200],
  ])('a client %s', async (_, list, status) => {
    expect(await statusOf('/office', { 'x-forwarded-for': list })).toBe(status);
  });

  test('a host with an endless port is unknown', async () => {
    expect(await statusOf('/hosted', { 'x-forwarded-host': 'a:8080' })).toBe(200);
    expect(await statusOf('/hosted', { 'x-forwarded-host': `a:${'0'.repeat(90_000)}` })).toBe(401);
  });

  test('a long URI is refused, not judged by its beginning', async () => {
    expect(await statusOf(`/\xc3\xa9?${'a'.repeat(90_000)}`)).toBe(403);
  });
});
