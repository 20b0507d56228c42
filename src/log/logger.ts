import { type Logger, pino, stdSerializers, stdTimeFunctions } from 'pino';
import { AntgateError } from '../base/errors.ts';
import type { LogSink } from './log-sink.ts';

export function createLogger(sink: LogSink, level: string): Logger {
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    sink,
  );
}

/** Leaves out a driver error's other fields, which can quote a row and its password hash. */
function describeError(error: unknown): unknown {
  if (error instanceof AntgateError) return { code: error.code, message: error.message };
  if (!(error instanceof Error)) return String(error);
  const { type, message, stack } = stdSerializers.err(error);
  return { type, message, stack };
}
