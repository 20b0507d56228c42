import { AntgateError, messageOf } from '../../base/errors.ts';
import { isEveryMethod, parseMethods } from '../../policy/method.ts';
import { parsePattern } from '../../policy/pattern/pattern.ts';

/** Something that an application serves. */
export interface Route {
  /** Null for any. */
  readonly method: string | null;
  /** As its list wrote it. */
  readonly path: string;
  /** The same as an Ant pattern. */
  readonly pattern: string;
}

/** `where` begins the message when the route is not one. */
export function routeOf(method: string, path: string, where: string): Route {
  const name = method.toUpperCase();
  const route = { method: isEveryMethod(name) ? null : name, path, pattern: patternOf(path) };
  try {
    if (route.method !== null) parseMethods([route.method]);
    parsePattern(route.pattern);
  } catch (error) {
    throw new AntgateError('bad_routes', `${where}: ${messageOf(error)}`);
  }
  return route;
}

/** Takes the placeholders of OpenAPI, Spring, Express and Flask. */
function patternOf(path: string): string {
  return path
    .replace(/\{[?&#][^}]*\}/g, '')
    .replace(/^((?:[^{?#]|\{[^}]*\})*)[?#].*/, '$1')
    .replace(/\/(?:\{\*[^}]*\}|<path:\w+>)$/, '/**')
    .replace(/:\[\^\/\][+*]\}/g, '}')
    .replace(/\/:(\w+)/g, '/{$1}')
    .replace(/\/<(?:\w+:)?(\w+)>/g, '/{$1}')
    .replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}
