import { bytesOfText } from '../base/footprint.ts';
import type { Adapter, Check, CheckResult } from '../check/gate.ts';
import type { Decision } from '../decision/decision.ts';
import type { Scenario } from '../policy/document.ts';
import { bytesOfScenario, scenarioOf } from './scenario-of-check.ts';

export interface Denial extends Pick<Decision, 'reason' | 'rule' | 'revision'> {
  readonly at: string;
  readonly adapter: Adapter;
  readonly status: Check['status'];
  readonly request: Scenario;
}

const KEPT = 200;
const MAX_BYTES = 2 * 1024 * 1024;

/** The last denials of this process alone. The decision log is the record of the whole fleet. */
export class RecentDenials {
  // Not the checks themselves, whose headers the garbage collector would copy again and again.
  readonly #kept: (Omit<Denial, 'at'> & { readonly at: number; readonly bytes: number })[] = [];
  #bytes = 0;

  readonly observe = (result: CheckResult): void => {
    if (result.status !== 401 && result.status !== 403) return;
    const { at, adapter, status } = result;
    const { reason, rule, revision } = result.decision;
    const request = scenarioOf(result);
    // The rule's variables are parts of the URI, and keep all of it alive.
    const bytes = bytesOfScenario(request) + (rule === null ? 0 : bytesOfText(result.request.uri));
    this.#bytes += bytes;
    while (this.#kept.length >= KEPT || (this.#bytes > MAX_BYTES && this.#kept.length > 0))
      this.#bytes -= this.#kept.shift()?.bytes ?? 0;
    this.#kept.push({ at, adapter, status, request, reason, rule, revision, bytes });
  };

  /** The newest first. */
  list(): Denial[] {
    return this.#kept
      .toReversed()
      .map(({ bytes: _, ...denial }) => ({ ...denial, at: new Date(denial.at).toISOString() }));
  }
}
