import { AntgateError } from '../../base/errors.ts';

/** An error between threads. Cloning the error itself would drop its class, its code and its problems. */
export interface SentError {
  readonly expected: boolean;
  readonly message: string;
  readonly stack: string | undefined;
  readonly code: string | undefined;
  readonly problems: unknown;
}

export type Outcome<Value> = { readonly value: Value } | { readonly error: SentError };

export async function outcomeOf<Value>(work: () => Value | Promise<Value>): Promise<Outcome<Value>> {
  try {
    return { value: await work() };
  } catch (error) {
    const { message, stack, code, problems } = error as Error & Pick<SentError, 'code' | 'problems'>;
    return { error: { expected: error instanceof AntgateError, message, stack, code, problems } };
  }
}

export function settle<Value>(outcome: Outcome<Value>): Value {
  if ('value' in outcome) return outcome.value;
  const { expected, message, ...rest } = outcome.error;
  throw Object.assign(expected ? new AntgateError(rest.code as string, message) : new Error(message), rest);
}
