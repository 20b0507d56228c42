import { hash as argon2 } from '@node-rs/argon2';
import { hash as bcrypt } from '@node-rs/bcrypt';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashPassword, needsUpgrade, verifyPassword } from '../../../src/identity/password/password.ts';
import { passwordFault, passwordWeakness } from '../../../src/policy/stored-password.ts';
import { describeWithReferenceData, referenceRows } from '../../support/reference-data.ts';

const SALT_AND_KEY = `${'A'.repeat(22)}$${'A'.repeat(43)}`;
const BCRYPT_TAIL = '.'.repeat(53);

test('a new password is salted argon2id that needs no upgrade', async () => {
  const stored = await hashPassword('密码 pässword');
  expect(stored).toMatch(/^\{argon2\}\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
  expect(stored).not.toBe(await hashPassword('密码 pässword'));
  expect(await verifyPassword('密码 pässword', stored)).toBe(true);
  expect(await verifyPassword('密码 password', stored)).toBe(false);
  expect([needsUpgrade(stored), passwordWeakness(stored)]).toEqual([false, null]);
});

test('a password is limited to 1,024 bytes', async () => {
  await expect(hashPassword('密'.repeat(342))).rejects.toThrow('1024 bytes');
  expect(await verifyPassword('x'.repeat(1025), `{noop}${'x'.repeat(1025)}`)).toBe(false);
  expect(await verifyPassword('x'.repeat(1024), `{noop}${'x'.repeat(1024)}`)).toBe(true);
});

test('bcrypt verifies with no id', async () => {
  const stored = await bcrypt('secret', 4);
  expect([await verifyPassword('secret', stored), await verifyPassword('secre', stored)]).toEqual([true, false]);
  expect([needsUpgrade(stored), passwordWeakness(stored)]).toEqual([true, 'its bcrypt cost is 4, below 10']);
});

test('argon2i with no version field is version 16', async () => {
  const hash = await argon2('secret', { algorithm: 1, version: 0, memoryCost: 64 });
  expect(await verifyPassword('secret', `{argon2}${hash.replace('$v=16', '')}`)).toBe(true);
  expect(needsUpgrade(`{argon2}${hash}`)).toBe(true);
});

test("stray bits at the end of argon2's base64 are ignored", async () => {
  const hash = await argon2('secret', { memoryCost: 64, salt: Buffer.alloc(16) });
  const stray = hash.replace(`$${'A'.repeat(22)}$`, () => `$${'A'.repeat(21)}B$`);
  expect(stray).not.toBe(hash);
  expect(await verifyPassword('secret', `{argon2}${stray}`)).toBe(true);
});

test.each([
  ['secret', 'does not begin with an {id}'],
  ['{crypt}secret', 'the id {crypt} is not one of'],
  ['{constructor}secret', 'is not one of'],
  [`{MD4}${'0'.repeat(32)}`, 'MD4 is not supported'],
  ['{noop}', 'is empty'],
  ['{MD5}', '32 hex digits'],
  ['{ldap}secret', '{SHA} or {SSHA}'],
  ['{pbkdf2}00', '80 hex digits'],
  [`$2$10$${BCRYPT_TAIL}`, '$2$ version'],
  [`$2a$03$${BCRYPT_TAIL}`, 'cost under 4'],
  [`$2a$31$${BCRYPT_TAIL}`, 'cost of 31 is over the limit'],
  [`$2a$10$${BCRYPT_TAIL.slice(5)}`, 'cut short'],
  [`{argon2}$argon2id$v=19$m=4194304,t=1,p=1$${SALT_AND_KEY}`, '256 MiB'],
  [`{argon2}$argon2id$v=19$m=64,t=4000000000,p=1$${SALT_AND_KEY}`, 'times passes'],
  [`{argon2}$argon2id$v=19$m=65536,t=1,p=255$${SALT_AND_KEY}`, '64 lanes'],
  [`{scrypt}$1e0801$${SALT_AND_KEY}`, '256 MiB'],
  [`{scrypt}$ffff0801$${SALT_AND_KEY}`, '256 MiB'],
  [`{scrypt}$1008ff$${SALT_AND_KEY}`, 'times passes'],
  [`{scrypt}$100101$${SALT_AND_KEY}`, 'block size of 1'],
  ['{scrypt}$e0801$AAAA$A', 'not an scrypt hash'],
])('%s is refused by name, without being computed', async (stored, why) => {
  expect(passwordFault(stored)).toContain(why);
  expect(passwordFault(stored)).not.toContain('secret');
  expect(await verifyPassword('secret', stored)).toBe(false);
});

test('damaged hashes match nothing and never throw', async () => {
  const id = fc.constantFrom('bcrypt', 'argon2', 'scrypt', 'pbkdf2', 'MD5', 'SHA-1', 'sha256', 'ldap', '');
  const property = fc.asyncProperty(id, fc.string(), fc.string(), async (name, rest, password) => {
    expect(await verifyPassword(password, `{${name}}${rest}`)).toBe(false);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

describeWithReferenceData("Spring Security's password vectors", () => {
  test('all agree, but for MD4, $2$ and bcrypt costs under 4', async () => {
    const rows = referenceRows('password-vectors.jsonl');
    expect(rows.length).toBeGreaterThan(80);
    for (const { raw, stored, expected } of rows) {
      const unsupported = /^\{MD4\}|^\{bcrypt\}\$2(?:\$|a\$0[0-3])/.test(stored);
      expect(await verifyPassword(raw, stored), stored).toBe(expected && !unsupported);
      if (unsupported) expect(passwordFault(stored)).toContain('not supported');
    }
  });

  test('each form refuses a wrong password', async () => {
    const onePerId = new Map(
      referenceRows('password-vectors.jsonl')
        .reverse()
        .map((row) => [row.id, row]),
    );
    for (const { raw, stored } of onePerId.values())
      expect(await verifyPassword(`x${raw}`, stored), stored).toBe(false);
  });
});
