import { AntgateError, messageOf } from '../base/errors.ts';
import { sql } from './kysely.ts';
import type { Queries } from './schema.ts';

/** Postgres's codes for a character that the database's encoding lacks, and for bytes that are no text, such as NUL. */
const STATES: readonly unknown[] = ['22P05', '22021'];

/** Postgres's refusal of some text as bad input. Any other error is returned as it is. */
export function explainUnstorable(error: unknown): unknown {
  if (!STATES.includes((error as { code?: unknown } | null)?.code)) return error;
  return new AntgateError('unstorable_text', `the database's encoding cannot hold this text: ${messageOf(error)}`, {
    cause: error,
  });
}

export function isUnstorable(error: unknown): boolean {
  return error instanceof AntgateError && error.code === 'unstorable_text';
}

/** Null for a database in UTF-8. */
export async function encodingWarning(db: Queries): Promise<string | null> {
  const { rows } = await sql<{ encoding: string }>`select current_setting('server_encoding') as encoding`.execute(db);
  const encoding = rows[0]?.encoding;
  if (encoding === 'UTF8') return null;
  const harm =
    encoding === 'SQL_ASCII'
      ? 'so text that another program stores there in anything but UTF-8 cannot be read'
      : 'so names, patterns and labels with characters outside it are refused';
  return `the database's encoding is ${encoding}, ${harm}; to mend that, dump it and restore it into a UTF8 database`;
}
