import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { PAGE, PROXIES, serveForProxies, withSession } from '../e2e/proxies/stack.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { startSampleApp } from '../support/sample-app.ts';
import { useServers } from '../support/served.ts';

describeWithPrograms("the first release's proxy files", POSTGRES, () => {
  const servers = useServers();
  let [antgate, app] = [];
  // As long as names get, and with the most to escape.
  const name = '"<'.repeat(127);
  beforeAll(async () => {
    app = await startSampleApp();
    antgate = await serveForProxies(servers, ['--brand-name', '&'.repeat(60), '--remote-headers']);
    await antgate.addUser(name, ['ROLE_USER']);
  });
  afterAll(() => app?.stop());

  for (const [proxyName, { programs, start }] of Object.entries(PROXIES)) {
    describeWithPrograms(proxyName, programs, () => {
      test('allow, deny and sign in as they did, and pass on what they did', async () => {
        const proxy = await start({ antgate, app, from: 'test/fixtures/first-proxy-files' });
        onTestFinished(() => proxy.stop());
        const token = await proxy.signIn(name);
        const cookie = `big=${'x'.repeat(6000)}; antgate_session=${token}`;
        const { json } = await proxy.send('/user/x', { headers: { cookie } });
        expect(json.headers).toMatchObject({ cookie, 'x-auth-user': encodeURIComponent(name) });

        const denied = await proxy.send(`/admin/x?${'a'.repeat(540)}`, withSession(token, PAGE));
        expect([denied.status, denied.text.includes('Switch account')]).toEqual([403, proxyName !== 'nginx']);

        for (const length of [3000, 4000]) {
          const uri = `/user/x?${'q'.repeat(length)}`;
          const { pathname, search } = new URL((await proxy.send(uri, { headers: PAGE })).headers.location, proxy.url);
          const { status, headers } = await proxy.send(`${pathname}${search}`, {
            headers: { 'content-type': 'application/x-www-form-urlencoded' },
            body: 'username=user&password=123',
          });
          // That nginx could not pass on the longer redirect.
          expect([status, headers.location]).toEqual([303, proxyName === 'nginx' && length > 3000 ? '/user/x' : uri]);
        }
      });
    });
  }
});
