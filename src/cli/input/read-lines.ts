import { isUtf8 } from 'node:buffer';

const MAX_LINE_BYTES = 1024 * 1024;
const LINE_FEED = 0x0a;

/** Null stands for a line over 1 MiB or not in UTF-8. Node's readline would keep the one and repair the other. */
export async function* readLines(input: AsyncIterable<Buffer>): AsyncGenerator<string | null> {
  let pieces: Buffer[] = [];
  let length = 0;
  const add = (piece: Buffer): void => {
    length += piece.length;
    if (length <= MAX_LINE_BYTES) pieces.push(piece);
  };
  const take = (): string | null => {
    const bytes = length <= MAX_LINE_BYTES ? Buffer.concat(pieces) : null;
    [pieces, length] = [[], 0];
    return bytes && isUtf8(bytes) ? bytes.toString().replace(/^\uFEFF|\r$/g, '') : null;
  };
  for await (const chunk of input) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      add(chunk.subarray(start, end));
      yield take();
      start = end + 1;
    }
    add(chunk.subarray(start));
  }
  if (length > 0) yield take();
}
