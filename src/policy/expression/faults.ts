import { AntgateError } from '../../base/errors.ts';
import type { Span } from './syntax.ts';

/** Why an expression cannot be saved. Columns count from 1. */
export function badExpression(at: Pick<Span, 'start'>, why: string): AntgateError {
  return new AntgateError('bad_expression', `column ${at.start + 1}: ${why}`);
}

export function unsupported(
  at: Pick<Span, 'start'>,
  what: string,
  instead = 'move that logic to a plugin',
): AntgateError {
  return badExpression(at, `${what} is not supported; ${instead}`);
}

/** Why an expression has no answer for one check. It reaches the log, so it never quotes the request. */
export function cannotEvaluate(why: string): AntgateError {
  return new AntgateError('evaluation_error', why);
}
