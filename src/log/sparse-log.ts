import type { Logger } from 'pino';
import type { Clock } from '../base/clock.ts';

const QUIET_MS = 1000;

/** For faults that repeat with every request: one line a second for each key, which counts those left out. */
export class SparseLog {
  readonly #log: Logger;
  readonly #clock: Clock;
  readonly #recent = new Map<string, { at: number; skipped: number }>();

  constructor(log: Logger, clock: Clock) {
    this.#log = log;
    this.#clock = clock;
  }

  /** `key` must come from a fixed set. */
  warn(key: string, fields: object, message: string): void {
    this.#write('warn', key, fields, message);
  }

  error(key: string, fields: object, message: string): void {
    this.#write('error', key, fields, message);
  }

  #write(level: 'warn' | 'error', key: string, fields: object, message: string): void {
    const now = this.#clock();
    const recent = this.#recent.get(key);
    if (recent && Math.abs(now - recent.at) < QUIET_MS) {
      recent.skipped++;
      return;
    }
    this.#recent.set(key, { at: now, skipped: 0 });
    this.#log[level](recent?.skipped ? { ...fields, alsoSkipped: recent.skipped } : fields, message);
  }
}
