import { LIMITS } from '../base/limits.ts';
import { type Path, splitPath } from '../policy/pattern/path.ts';
import type { PathRelaxation } from '../policy/source.ts';
import { type Meter, UNMETERED } from '../policy/work-budget.ts';
import type { Refusal } from './path-ambiguities.ts';
import { readingsOf } from './path-readings.ts';

export interface Target {
  /** Each way that a back end may read the path: one, unless `allowInPath` let an ambiguity in. */
  readonly readings: readonly Path[];
  /** As sent, without the "?". */
  readonly query: string;
}

// Nearly every path passes this one test and needs no decoding. It looks for anything but printable ASCII
// less `# % ; \`, for `//`, and for a segment that begins with a dot.
const NEEDS_A_CLOSER_LOOK = /[^ -"$&-:<-[\]-~]|\/[/.]/;

/** Splits by hand: `new URL` would resolve the very ambiguities that must be refused. */
export function parseTarget(
  uri: string,
  relaxations: readonly PathRelaxation[],
  meter: Meter = UNMETERED,
): Target | Refusal {
  if (uri.length * 3 > LIMITS.uriBytes && Buffer.byteLength(uri) > LIMITS.uriBytes) {
    return { refused: `the URI is longer than the limit of ${LIMITS.uriBytes / 1024} KiB` };
  }
  if (!uri.startsWith('/')) return { refused: 'the URI must begin with "/"' };
  const mark = uri.indexOf('?');
  const path = mark < 0 ? uri : uri.slice(0, mark);
  const readings = NEEDS_A_CLOSER_LOOK.test(path) ? readingsOf(path, relaxations, meter) : [splitPath(path)];
  if ('refused' in readings) return readings;
  for (const reading of readings) {
    if (reading.segments.length > LIMITS.pathSegments) {
      return { refused: `the path has more than the limit of ${LIMITS.pathSegments} segments` };
    }
  }
  return { readings, query: mark < 0 ? '' : uri.slice(mark + 1) };
}
