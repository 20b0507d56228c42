import { constants } from 'node:os';

const ENDING_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT'] as const;

/** As a shell reports an end by a signal. */
const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/**
 * The kernel drops a signal to a container's first process unless that handles it. This ends the process, as the
 * signal would any other, when nothing else is listening.
 */
export function endOnUnheardSignals(): void {
  for (const signal of ENDING_SIGNALS) {
    process.prependListener(signal, () => {
      if (process.listenerCount(signal) === 1) process.exit(exitCodeOf(signal));
    });
  }
}

/** Runs this command again as a second process, which a signal ends even in the middle of a long computation. */
export async function runAsChild(): Promise<number> {
  const { spawn } = await import('node:child_process');
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], { stdio: 'inherit' });
  for (const signal of ENDING_SIGNALS) process.on(signal, () => child.kill(signal));
  return new Promise((resolve, reject) => {
    child.once('error', reject).once('exit', (code, signal) => resolve(code ?? exitCodeOf(signal as NodeJS.Signals)));
  });
}
