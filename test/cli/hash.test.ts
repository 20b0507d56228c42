import { expect, test } from 'vitest';
import { verifyPassword } from '../../src/identity/password/password.ts';
import { runAntgate, scratchFile } from '../support/antgate.ts';

const hash = (input) => runAntgate(['hash'], { input });

test.each([
  ['no line ending', 'correct horse', 'correct horse'],
  ['a byte order mark, spaces and CRLF', '\uFEFF 正确的 horse \r\n', ' 正确的 horse '],
  ['the most bytes', `${'é'.repeat(512)}\n`, 'é'.repeat(512)],
])('a password with %s is hashed as it was meant', async (_, input, password) => {
  const { code, stdout, stderr } = await hash(input);
  expect([code, stdout, stderr]).toEqual([0, expect.stringMatching(/^\{argon2\}\S+\n$/), '']);
  expect(await verifyPassword(password, stdout.trim())).toBe(true);
});

test('a short password is hashed with a warning, and a policy file takes the result', async () => {
  const { stdout, stderr } = await hash('123\n');
  expect(stderr).toContain('easy to guess');
  const file = scratchFile(`rules: []\nusers:\n  - { username: ann, password: "${stdout.trim()}" }`);
  expect(JSON.parse((await runAntgate(['lint', file, '--json'])).stdout)).toEqual({ findings: [] });
});

test.each([
  ['nothing', '', 'no password was given'],
  ['an empty line', '\uFEFF\r\n', 'no password was given'],
  ['two lines', 'one\ntwo\n', 'one line of UTF-8'],
  ['UTF-16', Buffer.from('\uFEFFsecret\r\n', 'utf16le'), 'one line of UTF-8'],
  ['a byte too many', `${'é'.repeat(512)}x`, 'limited to 1024 bytes'],
])('%s is refused', async (_, input, why) => {
  expect(await hash(input)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(why) });
});
