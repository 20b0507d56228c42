import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const GROWTH_FLAG = '--heap-growing-percent';
/** Below this the waste is small, and gRPC, whose streams outlive young collections, would pay for many more old ones. */
const LARGE_HEAP_BYTES = 140e6;
const LOOK_MS = 1000;

/** V8 reads both settings at each collection, so they can be set in a running process. */
export function tuneCollector(): void {
  // In a quiet spell V8 can take a check's objects for long-lived, and go on making them in the old generation under
  // load. Turning that off measured a shorter p99, and no less throughput.
  setFlagsFromString('--no-allocation-site-pretenuring');
  if (!process.execArgv.some((given) => given.startsWith(GROWTH_FLAG))) limitGrowthOnceLarge();
}

/** By default the heap may grow to four times what is live. Even 1.6 times takes a full session cache past 400 MB. */
function limitGrowthOnceLarge(): void {
  const timer = setInterval(() => {
    if (getHeapStatistics().total_heap_size < LARGE_HEAP_BYTES) return;
    setFlagsFromString(`${GROWTH_FLAG}=25`);
    clearInterval(timer);
  }, LOOK_MS).unref();
}
