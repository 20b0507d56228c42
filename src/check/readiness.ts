import { HttpError } from '../http/http-error.ts';
import type { Policy } from '../policy/policy.ts';
import type { Gate } from './gate.ts';

/** Whether this replica should be sent checks. One that is stopping still answers those that come. */
export class Readiness {
  stopping = false;
  readonly #gate: Gate;

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  /** Throws the reason when it should not. */
  require(): Policy {
    if (this.stopping) throw new HttpError(503, 'stopping', 'antgate is shutting down');
    return this.#gate.policy();
  }

  get isReady(): boolean {
    try {
      this.require();
      return true;
    } catch {
      return false;
    }
  }
}
