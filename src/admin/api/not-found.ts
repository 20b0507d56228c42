import { AntgateError } from '../../base/errors.ts';

export function notFound(what: string, id: number | string): never {
  throw new AntgateError('not_found', `there is no ${what} with the id ${id}`);
}
