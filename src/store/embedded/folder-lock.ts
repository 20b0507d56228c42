import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { tryLock } from 'fs-native-extensions';
import { AntgateError, fileFaultOf } from '../../base/errors.ts';

/**
 * Two processes on one PGlite folder silently lose rows. The lock is the kernel's, so it ends with its
 * process however that ends. Returns the way to release it.
 */
export function lockFolder(folder: string): () => void {
  let descriptor: number;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    // Windows locks only a file that is open for reading or writing, which appending alone is not.
    descriptor = openSync(join(folder, 'lock'), 'a+');
  } catch (error) {
    throw new AntgateError('bad_data_dir', `cannot use the data folder ${folder}: ${fileFaultOf(error)}`);
  }
  if (!tryLock(descriptor)) {
    closeSync(descriptor);
    throw new AntgateError(
      'data_dir_locked',
      `the data folder ${folder} is locked, in use by another antgate process; stop that one, or reach it with --server`,
    );
  }
  return () => closeSync(descriptor);
}
