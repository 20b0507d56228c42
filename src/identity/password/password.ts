import { isUtf8 } from 'node:buffer';
import { createHash, pbkdf2, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { AntgateError, messageOf } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { ARGON2_COST, parseStoredPassword, type StoredPassword } from '../../policy/stored-password.ts';

const BCRYPT_BYTES = 72;
/** Of MD5, SHA-1 and SHA-256 alike. */
const BLOCK_BYTES = 64;
const SHA256_PASSES = 1024;

// Native modules, loaded at first use to keep them off the way to ready.
const argon2 = () => import('@node-rs/argon2');
const bcrypt = () => import('@node-rs/bcrypt');

/** The stored form of a new password: argon2id, which is the library's default variant. */
export async function hashPassword(password: string): Promise<string> {
  if (Buffer.byteLength(password) > LIMITS.passwordBytes) {
    throw new AntgateError('bad_password', `a password is limited to ${LIMITS.passwordBytes} bytes`);
  }
  const cost = { memoryCost: ARGON2_COST.memoryKib, timeCost: ARGON2_COST.passes, parallelism: 1 };
  return `{argon2}${await argon2()
    .then(({ hash }) => hash(Buffer.from(password), cost))
    .catch(reportFault)}`;
}

/** A stored form that cannot be used matches no password. A fault rejects, since it says nothing of the password. */
export async function verifyPassword(password: string, stored: string): Promise<boolean> {
  const bytes = Buffer.from(password);
  return bytes.length <= LIMITS.passwordBytes && matches(bytes, parseStoredPassword(stored)).catch(reportFault);
}

function reportFault(cause: unknown): never {
  throw new AntgateError('hashing_failed', `a password could not be hashed: ${messageOf(cause)}`, { cause });
}

/** True unless this is already argon2id under `{argon2}`, at no less than the cost of a new hash. */
export function needsUpgrade(stored: string): boolean {
  const form = parseStoredPassword(stored);
  if (form.kind !== 'argon2' || form.variant !== 'id' || !stored.startsWith('{argon2}')) return true;
  return form.memoryKib * form.passes < ARGON2_COST.memoryKib * ARGON2_COST.passes;
}

/** For a password that matches the stored form. */
export function isUpgradable(password: string, stored: string): boolean {
  return needsUpgrade(stored) && !mayBeStandIn(password, stored);
}

/**
 * Some forms match several passwords. True when this one, which matched, may stand in for the one that the user
 * chose, so that a new hash of it would lock them out.
 */
function mayBeStandIn(password: string, stored: string): boolean {
  const [bytes, form] = [Buffer.from(password), parseStoredPassword(stored)];
  switch (form.kind) {
    case 'bcrypt':
      // It repeats the password and a NUL up to 72 bytes, and reads no further.
      return bytes.length >= BCRYPT_BYTES || bytes.includes(0);
    case 'pbkdf2':
      return mayBeStandInKey(bytes, form.digest);
    case 'scrypt':
      return mayBeStandInKey(bytes, 'sha256');
    case 'digest':
      // Colliding texts of a block or more are published.
      return form.digest !== 'sha256' && bytes.length >= BLOCK_BYTES;
    case 'plain':
    case 'argon2':
    case 'iterated-sha256':
    case 'unusable':
      return false;
  }
}

/** HMAC pads a short key with NULs, and replaces a long one by its digest, which may itself be text. */
function mayBeStandInKey(key: Buffer, digest: 'sha1' | 'sha256'): boolean {
  const hashed = createHash(digest).update(key).digest();
  return key.length > BLOCK_BYTES ? isUtf8(hashed) : key.at(-1) === 0 || key.length === hashed.length;
}

async function matches(password: Buffer, form: StoredPassword): Promise<boolean> {
  switch (form.kind) {
    case 'unusable':
      return false;
    case 'plain':
      // Digests have one length, so the time does not tell the password's.
      return timingSafeEqual(sha256(password), sha256(Buffer.from(form.text)));
    case 'bcrypt':
      return (await bcrypt()).verify(password.subarray(0, BCRYPT_BYTES), form.hash);
    case 'argon2':
      return (await argon2()).verify(form.hash, password);
    case 'pbkdf2':
      return timingSafeEqual(
        await promisify(pbkdf2)(password, form.salt, form.rounds, form.key.length, form.digest),
        form.key,
      );
    case 'scrypt':
      return timingSafeEqual(await scryptKey(password, form), form.key);
    case 'digest':
      return timingSafeEqual(createHash(form.digest).update(password).update(form.salt).digest(), form.key);
    case 'iterated-sha256': {
      let key: Uint8Array = Buffer.concat([form.salt, password]);
      for (let pass = 0; pass < SHA256_PASSES; pass++) key = sha256(key);
      return timingSafeEqual(key, form.key);
    }
  }
}

function scryptKey(password: Buffer, { salt, key, N, r, p }: StoredPassword & { kind: 'scrypt' }): Promise<Buffer> {
  const maxmem = 128 * r * (N + p + 2);
  return new Promise((resolve, reject) => {
    scrypt(password, salt, key.length, { N, r, p, maxmem }, (error, derived) =>
      error ? reject(error) : resolve(derived),
    );
  });
}

function sha256(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}
