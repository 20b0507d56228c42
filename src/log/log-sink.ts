import type { Writable } from 'node:stream';

const MAX_BUFFERED = 8 * 1024 * 1024;
const BATCH_MS = 5;
const LAST_FLUSH_MS = 1000;

type Terminal = Writable & { _handle?: { setBlocking?(blocking: boolean): void } };

/** Writes log lines in batches, and drops them rather than wait or grow when the reader is slow. */
export class LogSink {
  dropped = 0;
  readonly #out: Writable;
  readonly #format: (line: string) => string;
  #batch = '';
  #lines = 0;

  /** `format` rewrites each JSON line, for a person at a terminal. */
  constructor(out: Writable, format = (line: string) => line) {
    this.#out = out;
    this.#format = format;
    // A full disk or a reader that has left is counted at each write, and is no reason to stop guarding.
    out.removeAllListeners('error').on('error', () => {});
    // Node makes writes to a terminal block, so one that is paused would hold up every check.
    (out as Terminal)._handle?.setBlocking?.(false);
  }

  write(line: string): void {
    if (this.#out.writableLength + this.#batch.length > MAX_BUFFERED) {
      this.dropped++;
      return;
    }
    if (this.#batch === '') setTimeout(() => this.#flush(), BATCH_MS);
    this.#batch += this.#format(line);
    this.#lines++;
  }

  /** Gives a reader a moment to take the last lines. */
  close(): Promise<void> {
    return new Promise((resolve) => {
      setTimeout(resolve, LAST_FLUSH_MS);
      this.#flush(resolve);
    });
  }

  #flush(done?: () => void): void {
    const [batch, lines] = [this.#batch, this.#lines];
    [this.#batch, this.#lines] = ['', 0];
    this.#out.write(Buffer.from(batch), (error) => {
      if (error) this.dropped += lines;
      done?.();
    });
  }
}
