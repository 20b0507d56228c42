import type { ImportProgress } from '../../store/import/bulk-writer.ts';
import { tell } from '../output/terminal.ts';

const INTERVAL_MS = 1000;

/** Says nothing during a short run, and one line a second during a long one. */
export function progressPrinter(): (progress: ImportProgress) => void {
  let last = performance.now();
  return ({ step, done, total }) => {
    if (performance.now() - last < INTERVAL_MS) return;
    last = performance.now();
    tell(`${step}: ${done} of ${total}`);
  };
}
