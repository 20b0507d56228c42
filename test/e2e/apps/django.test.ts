import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CHROMIUM, useBrowser } from '../../support/browser.ts';
import { describeWithPrograms } from '../../support/needs.ts';
import { NGINX, startNginx } from '../../support/nginx.ts';
import { POSTGRES } from '../../support/postgres.ts';
import { CACHE, freePort, isListening, scratchFolder, startProgram } from '../../support/programs.ts';
import { recipesOf } from '../../support/recipes.ts';
import { useServers } from '../../support/served.ts';

const python = join(CACHE, 'django/bin/python');
const DJANGO = { 'Django (.ci/install-django)': existsSync(python) };

const POLICY = {
  rules: [{ pattern: '/**', roles: ['ROLE_ADMIN'] }],
  users: [
    { username: 'ann@example.com', email: 'ann@example.org', password: '{noop}123', roles: ['ROLE_ADMIN'] },
    { username: '张三', password: '{noop}123', roles: ['ROLE_ADMIN'] },
  ],
};

describeWithPrograms(
  "Django's admin behind nginx, set up as the manual says",
  { ...POSTGRES, ...NGINX, ...CHROMIUM, ...DJANGO },
  () => {
    const servers = useServers();
    const browser = useBrowser();

    test.each([
      ['WSGI', (port) => ['manage.py', 'runserver', '--noreload', `127.0.0.1:${port}`]],
      ['ASGI', (port) => ['-m', 'uvicorn', 'shop.asgi:application', '--host', '127.0.0.1', '--port', `${port}`]],
    ])(
      'under %s knows its existing user from a sign-in at antgate, takes her forms, and lets her sign out',
      async (_, serving) => {
        const cwd = scratchFolder('django');
        const manage = (...args) => execFileSync(python, ['manage.py', ...args], { cwd, encoding: 'utf8' });
        execFileSync(python, ['-m', 'django', 'startproject', 'shop', '.'], { cwd });
        const [module, settings] = recipesOf('guides/apps.md', 'python');
        writeFileSync(join(cwd, 'antgate.py'), module);
        appendFileSync(join(cwd, 'shop/settings.py'), settings);
        manage('migrate');
        manage('shell', '-v0', '-c', 'User.objects.create_user("ann@example.com")');
        const port = await freePort();
        const django = startProgram(python, serving(port), { cwd });
        onTestFinished(() => django.stop());
        await django.until(() => isListening(port), 'Django listens');
        const antgate = await servers.serve({ policy: POLICY, args: ['--remote-headers'] });
        const nginx = await startNginx({ antgate, app: { port } });
        onTestFinished(() => nginx.stop());

        const page = await browser.newPage({
          extraHTTPHeaders: { 'Remote-User': 'root', Remote_User: 'root', 'Http-Remote-User': 'root' },
        });
        const press = (name) =>
          Promise.all([page.waitForNavigation(), page.getByRole('button', { name, exact: true }).click()]);
        const signIn = async (username) => {
          await page.goto(`${nginx.url}/admin/auth/group/add/`);
          await page.fill('[name=username]', username);
          await page.fill('[name=password]', '123');
          await press('Sign in');
          return page.locator('#user-tools strong').textContent();
        };
        expect(await signIn('ann@example.com')).toBe('ann@example.com');
        await page.fill('[name=name]', 'Editors');
        await press('Save');
        expect(await page.locator('.messagelist').textContent()).toContain('added successfully');
        await press('Log out');
        await press('Sign out');
        expect(await signIn('张三')).toBe('张三');
        expect(manage('shell', '-v0', '-c', 'for u in User.objects.order_by("id"): print(u.username, u.email)')).toBe(
          'ann@example.com ann@example.org\n张三 \n',
        );
      },
    );
  },
);
