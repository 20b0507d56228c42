/** Having refused this many times its size, a cache makes room for whatever is in use by then. */
const RENEWAL = 32;

/**
 * The bytes that a cache of recomputable values may hold. A full cache refuses new values instead of evicting old
 * ones: with more in use than fit, each value would live just long enough to burden the old generation.
 */
export class Allowance {
  readonly #bytes: number;
  readonly #emptyCache: () => void;
  #asked = 0;

  constructor(bytes: number, emptyCache: () => void) {
    this.#bytes = bytes;
    this.#emptyCache = emptyCache;
  }

  /** The last value admitted may overshoot, so that none is too large ever to be kept. */
  admits(bytes: number): boolean {
    if (this.#asked > RENEWAL * this.#bytes) {
      this.#asked = 0;
      this.#emptyCache();
    }
    const hasRoom = this.#asked < this.#bytes;
    this.#asked += bytes;
    return hasRoom;
  }
}
