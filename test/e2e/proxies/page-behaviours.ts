import { expect, test } from 'vitest';
import { waitFor } from '../../support/programs.ts';
import { linkIn, PAGE, referenceIn, withSession } from './stack.ts';

export function pageBehaviours(stack) {
  const send = (...args) => stack.proxy.send(...args);

  test('a denied visitor gets a page with who they are, the ways on, and a reference that the log has', async () => {
    const { name, token } = await stack.newUser([], '<b>$uri{uri}张三');
    const { status, headers, text } = await send('/admin/logo.png?a=1&b=2', withSession(token, PAGE));
    expect([status, headers['content-type'], headers['cache-control']]).toEqual([
      403,
      'text/html; charset=utf-8',
      'no-store',
    ]);
    expect(headers['content-security-policy']).toContain("default-src 'none'");
    expect(text).toContain(`<b>${name.replace('<b>', '&#60;b&#62;')}</b>`);
    expect(linkIn(text, 'Switch account')).toBe('/auth/login?rd=%2Fadmin%2Flogo.png%3Fa%3D1%26b%3D2&switch=true');
    expect(linkIn(text, 'Sign out')).toBe('/auth/logout');
    const line = await waitFor(
      () => stack.antgate.logLines().find(({ reference }) => reference === referenceIn(text)),
      'the line',
    );
    expect(line).toMatchObject({ user: name, path: '/admin/logo.png', rule: { pattern: '/admin/**' } });
  });

  test('the page is in Chinese for whoever prefers that, and goes by Sec-Fetch-Mode before Accept', async () => {
    const asked = { 'sec-fetch-mode': 'navigate', 'accept-language': 'zh-CN,zh;q=0.9' };
    expect((await send('/admin/x', withSession(stack.tokens.user, asked))).text).toContain('<h1>无权访问</h1>');
    const fetched = await send('/admin/x', withSession(stack.tokens.user, { ...PAGE, 'sec-fetch-mode': 'cors' }));
    expect([fetched.status, fetched.text.includes('<main>')]).toEqual([403, false]);
  });

  test('a form that is posted after the session ended gets a page that leads back to the form', async () => {
    const headers = { ...PAGE, host: 'app', referer: 'http://app/user/edit?id=7' };
    const answer = await send('/user/save', { headers, body: 'text=hello' });
    expect([answer.status, answer.headers['www-authenticate']]).toEqual([401, 'Bearer realm="antgate"']);
    expect(linkIn(answer.text, 'Sign in')).toBe('/auth/login?rd=%2Fuser%2Fedit%3Fid%3D7');
  });

  test('an address that is refused gets a page too, which offers no sign-in', async () => {
    const { status, text } = await send('/user/a;b', { headers: PAGE });
    expect([status, linkIn(text, 'Home page'), linkIn(text, 'Sign in')]).toEqual([403, '/', undefined]);
  });

  test('a link to sign out shows a page, and only its button signs out', async () => {
    const session = withSession(await stack.proxy.signIn('user'), PAGE);
    const page = await send('/auth/logout?rd=/bye', session);
    expect([page.status, page.headers['set-cookie']]).toEqual([200, undefined]);
    expect(page.text).toContain(
      '<form method="post" action="/auth/logout"><input type="hidden" name="rd" value="/bye">',
    );
    expect((await send('/user/x', session)).status).toBe(200);
    const headers = { ...session.headers, 'content-type': 'application/x-www-form-urlencoded' };
    expect((await send('/auth/logout', { headers, body: 'rd=/bye' })).headers.location).toBe('/bye');
    expect((await send('/user/x', session)).status).toBe(302);
  });
}
