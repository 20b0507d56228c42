import { remember } from '../../base/remember.ts';

const SLICE_MS = 2;

/** Runs jobs in short slices, one of each user in turn, so that many of one user's hold up neither checks nor others. */
export class FairQueue {
  readonly #byUser = new Map<number, (() => void)[]>();

  run<Result>(userId: number, job: () => Result): Promise<Result> {
    if (this.#byUser.size === 0) setImmediate(() => this.#runSlice());
    return new Promise((resolve, reject) => {
      remember(this.#byUser, userId, () => []).push(() => {
        try {
          resolve(job());
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  #runSlice(): void {
    const until = performance.now() + SLICE_MS;
    // A user who is put back at the end comes up again in this same loop.
    for (const [userId, jobs] of this.#byUser) {
      jobs.shift()?.();
      this.#byUser.delete(userId);
      if (jobs.length > 0) this.#byUser.set(userId, jobs);
      if (performance.now() >= until) break;
    }
    if (this.#byUser.size > 0) setImmediate(() => this.#runSlice());
  }
}
