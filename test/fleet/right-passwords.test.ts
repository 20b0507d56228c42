import { createHash, pbkdf2Sync, scryptSync } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { hash as bcrypt } from '@node-rs/bcrypt';
import pg from 'pg';
import { beforeAll, expect, test } from 'vitest';
import { scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { signInFrom, tally } from './probes.ts';

const SALT = Buffer.from('saltsalt');
const STORE = {
  bcrypt: (password) => bcrypt(password, 4),
  pbkdf2: (password) =>
    `{pbkdf2}${SALT.toString('hex')}${pbkdf2Sync(password, SALT, 185_000, 32, 'sha1').toString('hex')}`,
  scrypt: (password) =>
    `{scrypt}$40801$${SALT.toString('base64')}$${scryptSync(password, SALT, 32, { N: 16 }).toString('base64')}`,
  MD5: (password) => `{MD5}${createHash('md5').update(password).digest('hex')}`,
};

// Published pairs: a text whose SHA-1 digest is text too, and two texts with one MD5 digest.
const LONG = 'plnlrtfpijpuhqylxbgqiiyipieyxvfsavzgxbbcfusqkozwpngsyejqlmjsytrmd';
const DIGEST_OF_LONG = "eBkXQTfuBqp'cTcar&g*";
const colliding = (letter) => `TEXTCOLLBYfGiJUETHQ4h${letter}cKSMd5zYpgqf1YRDhkmxHkhPWptrkoyz28wnI9V0aHeAuaKnak`;

/** Makes scrypt fail, as it does when memory is short, for as long as the file that it is given exists. */
const failingScrypt = (switchFile) => `
  import crypto from 'node:crypto';
  import { existsSync } from 'node:fs';
  import { syncBuiltinESMExports } from 'node:module';
  const { scrypt } = crypto;
  crypto.scrypt = (...args) =>
    existsSync(${JSON.stringify(switchFile)}) ? args.at(-1)(new Error('malloc failure')) : scrypt(...args);
  syncBuiltinESMExports();`;

describeWithPrograms('a right password', POSTGRES, () => {
  const servers = useServers();
  let [first, second, switchFile] = [];
  let addresses = 0;
  beforeAll(async () => {
    switchFile = `${scratchFile('')}.fail`;
    const preload = pathToFileURL(scratchFile(failingScrypt(switchFile), 'failing-scrypt.mjs'));
    first = await servers.serve({ env: { NODE_OPTIONS: `--import=${preload}` } });
    second = await servers.serve({ databaseUrl: first.databaseUrl });
  });

  async function newUser(stored) {
    const ip = `192.0.2.${++addresses}`;
    const name = `user at ${ip}`;
    await first.addUser(name, [], stored);
    const signIn = (password, replica = first) => signInFrom(replica, ip, name, password);
    return {
      name,
      signIn,
      statusOf: async (password, replica = first) => (await signIn(password, replica)).status,
      stored: async () =>
        (await first.sql('select password from antgate.user where username = $1', [name]))[0].password,
    };
  }
  const overBoth = async (count, send) =>
    tally(await Promise.all(Array.from({ length: count }, (_, n) => send(n % 2 ? first : second))));

  /** Commits a new stored form once `request` has verified the old one, and waits for the user's row. */
  async function storingMeanwhile(name, stored, request) {
    const editor = new pg.Client({ connectionString: first.databaseUrl });
    await editor.connect();
    try {
      await editor.query(`begin; set local antgate.rehashing = 'on'`);
      await editor.query('update antgate.user set password = $2 where username = $1', [name, stored]);
      const answer = request();
      const waiting = `select from pg_stat_activity where wait_event_type = 'Lock'`;
      await waitFor(async () => (await first.sql(waiting)).length > 0, 'the request waits for the row');
      await editor.query('commit');
      return await answer;
    } finally {
      await editor.end();
    }
  }

  test('signs in on two replicas at once, while it is stored again and again', async () => {
    const user = await newUser(await STORE.bcrypt('secret'));
    let isRunning = true;
    const storing = (async () => {
      while (isRunning)
        await first.sql('update antgate.user set password = $2 where username = $1', [
          user.name,
          await STORE.bcrypt('secret'),
        ]);
    })();
    const statuses = await overBoth(16, (replica) => user.statusOf('secret', replica));
    isRunning = false;
    await storing;
    expect(statuses).toEqual({ 200: 16 });
  });

  test('is wrong once another has taken its place, even in the middle of a sign-in', async () => {
    const user = await newUser('{noop}old');
    expect(await storingMeanwhile(user.name, '{noop}new', () => user.statusOf('old'))).toBe(401);
    expect(await user.stored()).toBe('{noop}new');
  });

  test.each([
    ['an upgrade', 'secret', 200, 'a new secret'],
    ['another password', 'other', 403, 'other'],
  ])('on the account page, meets %s', async (_, meanwhile, status, rightAfterwards) => {
    const user = await newUser('{noop}secret');
    const headers = { authorization: `Bearer ${(await user.signIn('secret')).json.token}` };
    const json = { currentPassword: 'secret', newPassword: 'a new secret' };
    const change = () => first.send('/auth/api/v1/account/password', { headers, json });
    expect((await storingMeanwhile(user.name, await STORE.bcrypt(meanwhile), change)).status).toBe(status);
    expect(await user.statusOf(rightAfterwards)).toBe(200);
  });

  test('is not throttled for other right ones that are under way', async () => {
    const user = await newUser(await bcrypt('secret', 10));
    for (let n = 0; n < 4; n++) await user.signIn('wrong');
    expect(await overBoth(6, (replica) => user.statusOf('secret', replica))).toEqual({ 200: 6 });
  });

  test('gets 503 while hashing fails, which neither counts as a failure nor clears any', async () => {
    const user = await newUser(STORE.scrypt('secret'));
    for (let n = 0; n < 3; n++) await user.signIn('wrong');
    writeFileSync(switchFile, '');
    const answers = [];
    for (let n = 0; n < 6; n++) answers.push(await user.signIn('secret'));
    rmSync(switchFile);
    expect(tally(answers.map(({ status, json }) => `${status} ${json.error.code}`))).toEqual({
      '503 hashing_failed': 6,
    });
    expect(answers[0].text).not.toContain('malloc');
    await first.until(() => first.stdout.includes('malloc failure'), 'the cause is logged');
    expect(await overBoth(4, (replica) => user.statusOf('wrong', replica))).toEqual({ 401: 2, 429: 2 });
  });

  test.each([
    ['bcrypt', 'repeated after a NUL', 'pw', 'pw\0pw'],
    ['bcrypt', 'with another end', `${'x'.repeat(72)}a`, `${'x'.repeat(72)}b`],
    ['bcrypt', 'without its end', 'x'.repeat(73), 'x'.repeat(72)],
    ['pbkdf2', 'padded with NULs', 'pw', 'pw\0\0'],
    ['pbkdf2', 'as its digest', LONG, DIGEST_OF_LONG],
    ['pbkdf2', 'as a text that it is the digest of', DIGEST_OF_LONG, LONG],
    ['scrypt', 'padded with a NUL', 'pw', 'pw\0'],
    ['MD5', 'as a colliding text', colliding('A'), colliding('E')],
    ['MD5', 'with a lone surrogate for U+FFFD', 'pw\ufffd', 'pw\ud800'],
  ])('under %s stays right after it was typed %s', async (form, _, chosen, typed) => {
    const user = await newUser(await STORE[form](chosen));
    expect([await user.statusOf(typed), await user.statusOf(chosen)]).toEqual([200, 200]);
  });

  test.each([
    ['bcrypt', 'x'.repeat(71)],
    ['pbkdf2', 'secret'],
    ['scrypt', LONG],
    ['MD5', 'pw\0pw'],
  ])('under %s is upgraded when nothing else could have matched', async (form, password) => {
    const user = await newUser(await STORE[form](password));
    expect(await user.statusOf(password)).toBe(200);
    expect(await user.stored()).toMatch(/^\{argon2\}/);
    expect(await user.statusOf(password)).toBe(200);
  });
});
