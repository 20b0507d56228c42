import { spawn } from 'node:child_process';
import { accessSync, chmodSync, constants, mkdtempSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

/** Where programs that no system package provides are installed. */
export const CACHE = process.env.ANTGATE_CACHE ?? join(homedir(), '.cache', 'antgate');

export function findProgram(name, alsoIn = []) {
  const folders = [...alsoIn, ...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', join(CACHE, 'bin')];
  return folders.map((folder) => join(folder, name)).find(isExecutable) ?? null;
}

function isExecutable(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** A scratch folder that servers which drop root can enter. */
export function scratchFolder(name) {
  const folder = mkdtempSync(join(tmpdir(), `antgate-${name}-`));
  chmodSync(folder, 0o755);
  return folder;
}

/** These and their twins lie below the range that the kernel gives to outgoing connections. */
const PORTS = { first: 10_000, count: 10_000 };

/**
 * A port that no other call, in any process, is given while this process lives: not before its server listens, nor
 * while that restarts. The reservation is a listener on a twin port, which the kernel frees however the process ends.
 */
export async function freePort() {
  for (;;) {
    const port = PORTS.first + Math.floor(Math.random() * PORTS.count);
    const reservation = await listenOn(port + PORTS.count);
    const trial = reservation && (await listenOn(port));
    if (trial) {
      await new Promise((resolve) => trial.close(resolve));
      reservation.unref();
      return port;
    }
    reservation?.close();
  }
}

/** Null when the port is taken. */
function listenOn(port) {
  const server = createServer((socket) => socket.destroy());
  return new Promise((resolve) =>
    server.once('error', () => resolve(null)).listen(port, '127.0.0.1', () => resolve(server)),
  );
}

/** Resolves with the condition's first truthy value. A condition that throws is tried again. */
export async function waitFor(condition, what, timeoutMs = 30_000) {
  const deadline = Date.now() + timeoutMs;
  let failure = null;
  while (Date.now() < deadline) {
    try {
      const value = await condition();
      if (value) return value;
    } catch (error) {
      failure = error;
    }
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  throw new Error(`timed out waiting for ${what}`, { cause: failure });
}

export function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1');
    socket.once('error', () => resolve(false));
    socket.once('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}

const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGTERM');
});

/** Starts a program and collects what it prints. `stop` ends that process alone. */
export function startProgram(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  running.add(child);
  const program = {
    child,
    stdout: '',
    stderr: '',
    exited: new Promise((resolve) => {
      child.once('error', (error) => resolve(error.message));
      child.once('close', (code, signal) => resolve(code ?? signal));
    }).finally(() => running.delete(child)),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return program.exited;
    },
    /** Waits until `condition` holds, and fails with the program's output if it ends first. */
    async until(condition, what, timeoutMs = 60_000) {
      const outcome = await waitFor(async () => (running.has(child) ? condition() : 'ended'), what, timeoutMs).catch(
        () => 'timed out',
      );
      if (outcome !== 'ended' && outcome !== 'timed out') return outcome;
      child.kill('SIGKILL');
      throw new Error(`${command} ${outcome} before ${what}:\n${program.stdout}${program.stderr}`);
    },
  };
  child.stdout?.setEncoding('utf8').on('data', (text) => {
    program.stdout += text;
  });
  child.stderr?.setEncoding('utf8').on('data', (text) => {
    program.stderr += text;
  });
  return program;
}
