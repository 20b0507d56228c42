/** Runs one job at a time. All who ask while it runs share the next run, which begins after they asked. */
export class SerialJob<Result = void> {
  readonly #job: () => Promise<Result>;
  #running: Promise<unknown> = Promise.resolve();
  #next: Promise<Result> | null = null;

  constructor(job: () => Promise<Result>) {
    this.#job = job;
  }

  run(): Promise<Result> {
    if (this.#next === null) {
      this.#next = this.#running.then(() => {
        this.#next = null;
        return this.#job();
      });
      this.#running = this.#next.catch(() => {});
    }
    return this.#next;
  }
}
