import { AntgateError } from '../base/errors.ts';

/** Becomes `{"error": {"code", "message", ...details}}`. */
export class HttpError extends AntgateError {
  readonly status: number;
  /** Such as `field`, for a refused write. */
  readonly details: Readonly<Record<string, unknown>>;

  constructor(status: number, code: string, message: string, details: Readonly<Record<string, unknown>> = {}) {
    super(code, message);
    this.status = status;
    this.details = details;
  }
}
