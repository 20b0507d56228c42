import { AntgateError, fileFaultOf } from '../../base/errors.ts';

export function badOption(option: string, why: string): AntgateError {
  return new AntgateError('bad_usage', `${option}: ${why}`);
}

/** Blames the option for whatever `read` throws. */
export function named<Value>(option: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw badOption(option, fileFaultOf(error));
  }
}
