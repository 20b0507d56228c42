import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { AntgateError, fileFaultOf } from '../../base/errors.ts';
import { refuseOversize } from '../../policy/file/decode-text.ts';
import { type PolicyFile, readPolicyFile } from '../../policy/file/read-policy-file.ts';
import type { RuleOptions } from '../../policy/file/read-rule.ts';

const CHUNK_BYTES = 64 * 1024;

export function readPolicyArgument(path: string, options: RuleOptions = {}): PolicyFile {
  return readPolicyFile(readPolicyBytes(path), { ...options, name: path });
}

/** A file on its way to the admin API, which reads it. */
export interface PolicyUpload {
  readonly name: string;
  readonly bytes: Buffer;
}

export function readPolicyUpload(path: string): PolicyUpload {
  return { name: path, bytes: readPolicyBytes(path) };
}

/** Counts as it reads, since a pipe such as `<(git show main:policy.yaml)` tells no size. */
export function readPolicyBytes(path: string): Buffer {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    refuseOversize(path, fstatSync(file).size);
    const chunks: Buffer[] = [];
    const chunk = Buffer.alloc(CHUNK_BYTES);
    for (let total = 0, count = readSync(file, chunk); count > 0; count = readSync(file, chunk)) {
      total += count;
      refuseOversize(path, total);
      chunks.push(Buffer.from(chunk.subarray(0, count)));
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (error instanceof AntgateError) throw error;
    throw new AntgateError('unreadable_file', `cannot read the policy file ${path}: ${fileFaultOf(error)}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
