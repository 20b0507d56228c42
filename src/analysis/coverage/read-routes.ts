import { AntgateError } from '../../base/errors.ts';
import { decodeText } from '../../policy/file/decode-text.ts';
import { routesOfOpenApi } from './openapi.ts';
import { type Route, routeOf } from './route.ts';

const LOOKS_LIKE_OPENAPI = /^\s*\{|^["']?(?:openapi|swagger|paths)["']?\s*:/m;

// A spreadsheet may quote either cell, and add columns.
const METHODS_AND_PATH = /^(?:"?([A-Za-z*|-]+)"?[\s,;]+)?(?:"(\/[^"]*)"|(\/(?:\{[^{}\s]*\}|[^\s,;])*))/;
const HEADER = /^"?(?:http[ _-]?)?(?:method|verb)s?\b/i;

/** Reads an OpenAPI document, or a list with a method and a path on each line. */
export function readRoutes(content: Uint8Array | string, name: string, basePath?: string): Route[] {
  const text = decodeText(content, name);
  const routes = LOOKS_LIKE_OPENAPI.test(text)
    ? routesOfOpenApi(text, name, basePath)
    : routesOfList(text, name, basePath);
  if (routes.length === 0) throw new AntgateError('bad_routes', `${name} lists no routes`);
  return routes;
}

function routesOfList(text: string, name: string, basePath = ''): Route[] {
  return text.split('\n').flatMap((written, index) => {
    const line = written.replace(/^[\s,;]+/, '');
    if (line === '' || line.startsWith('#') || HEADER.test(line)) return [];
    const where = `${name}:${index + 1}`;
    const [, methods = '*', quoted, path = quoted] = METHODS_AND_PATH.exec(line) ?? [];
    if (path === undefined)
      throw new AntgateError('bad_routes', `${where}: expected a method and a path, such as GET /orders/{id}`);
    return methods.split('|').map((method) => routeOf(method, `${basePath.replace(/\/$/, '')}${path}`, where));
  });
}
