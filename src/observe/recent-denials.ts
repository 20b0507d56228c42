import { bytesOfText } from '../base/footprint.ts';
import type { Adapter, Check, CheckResult } from '../check/gate.ts';
import type { Decision } from '../decision/decision.ts';
import type { Scenario } from '../policy/document.ts';
import type { Queries } from '../store/schema.ts';
import { findOnShelf, type Shelf } from '../store/shelf.ts';
import { bytesOfScenario, scenarioOf } from './scenario-of-check.ts';

export interface Denial extends Pick<Decision, 'reason' | 'rule' | 'revision'> {
  readonly at: string;
  readonly reference: string;
  readonly adapter: Adapter;
  readonly status: Check['status'];
  readonly request: Scenario;
}

/** Its time is formatted only if someone looks. */
type Kept = Omit<Denial, 'at'> & { readonly at: number };

const KEPT = 200;
const MAX_BYTES = 2 * 1024 * 1024;

/** The last denials of this process alone. The decision log is the record of the whole fleet. */
export class RecentDenials {
  // Not the checks themselves, whose headers the garbage collector would copy again and again.
  readonly #kept: { readonly denial: Kept; readonly bytes: number }[] = [];
  #bytes = 0;

  readonly observe = (result: CheckResult): void => {
    if (result.status !== 401 && result.status !== 403) return;
    const denial = denialOf(result);
    // The rule's variables are parts of the URI, and keep all of it alive.
    const bytes = bytesOfScenario(denial.request) + (denial.rule === null ? 0 : bytesOfText(result.request.uri));
    this.#bytes += bytes;
    while (this.#kept.length >= KEPT || (this.#bytes > MAX_BYTES && this.#kept.length > 0))
      this.#bytes -= this.#kept.shift()?.bytes ?? 0;
    this.#kept.push({ denial, bytes });
  };

  /** The newest first. */
  list(): Denial[] {
    return this.#kept.toReversed().map(({ denial }) => withTime(denial));
  }
}

/** For a denial whose reference a visitor has seen, and may quote days later to an administrator on any replica. */
export function shelveDenial(shelf: Shelf, check: Check): void {
  void shelf.put(check.reference as string, () => JSON.stringify(withTime(denialOf(check))));
}

export async function findShelvedDenial(db: Queries, reference: string): Promise<Denial | null> {
  return JSON.parse((await findOnShelf(db, 'denial', reference)) ?? 'null');
}

function denialOf(check: Check): Kept {
  const { at, adapter, status } = check;
  const { reason, rule, revision } = check.decision;
  return {
    at,
    reference: check.reference as string,
    adapter,
    status,
    request: scenarioOf(check),
    reason,
    rule,
    revision,
  };
}

function withTime(denial: Kept): Denial {
  return { ...denial, at: new Date(denial.at).toISOString() };
}
