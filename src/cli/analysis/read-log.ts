import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { AntgateError, fileFaultOf } from '../../base/errors.ts';
import { readLines } from '../input/read-lines.ts';

type Bytes = AsyncIterable<Buffer>;

/** The lines of a file or of standard input ("-"), plain or gzipped. Null stands for one that is not text. */
export async function* readLog(path: string): AsyncGenerator<string | null> {
  try {
    yield* readLines(unpacked(path === '-' ? process.stdin : createReadStream(path)));
  } catch (error) {
    throw new AntgateError('unreadable_file', `cannot read the log ${path}: ${fileFaultOf(error)}`);
  }
}

/** Goes by the first two bytes, since a pipe has no name. */
async function* unpacked(input: Bytes): AsyncGenerator<Buffer> {
  const chunks = input[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;
  async function* all(): AsyncGenerator<Buffer> {
    for (let next = first; !next.done; next = await chunks.next()) yield next.value;
  }
  const mark = first.value.toString('hex', 0, 2);
  // A failure destroys the last stream, so it reaches whoever reads that.
  if (mark === '1f8b') yield* pipeline(all(), createGunzip(), () => {});
  else yield* mark === 'fffe' ? fromUtf16(all()) : all();
}

/** What PowerShell's ">" writes. */
async function* fromUtf16(input: Bytes): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder('utf-16le');
  for await (const chunk of input) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}
