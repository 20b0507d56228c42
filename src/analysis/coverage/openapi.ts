import { parse } from 'yaml';
import { AntgateError, messageOf } from '../../base/errors.ts';
import { type Route, routeOf } from './route.ts';

type Mapping = Readonly<Record<string, unknown>>;

const OPERATIONS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query'];

/** The operations of an OpenAPI 3 or Swagger 2 document. With no `basePath`, the document's own applies. */
export function routesOfOpenApi(text: string, name: string, basePath: string | undefined): Route[] {
  const root = mappingOf(parseDocument(text, name));
  if (root.paths === undefined)
    throw new AntgateError('bad_routes', `${name} has no "paths", so it is not an OpenAPI document`);
  return Object.entries(mappingOf(root.paths)).flatMap(([path, value]) => {
    if (path.startsWith('x-')) return [];
    const where = `${name}: ${JSON.stringify(path)}`;
    const item = resolve(mappingOf(value), root, where);
    const named = OPERATIONS.filter((method) => method in item).map((method) => [method, item[method]] as const);
    return [...named, ...Object.entries(mappingOf(item.additionalOperations))].map(([method, operation]) => {
      const base =
        basePath ?? [mappingOf(operation), item, root].map(basePathOf).find((found) => found !== undefined) ?? '';
      return routeOf(method, `${base.replace(/\/$/, '')}${path}`, where);
    });
  });
}

function parseDocument(text: string, name: string): unknown {
  try {
    // JSON is YAML too, but a large API's takes the YAML parser many seconds.
    return JSON.parse(text);
  } catch {
    try {
      return parse(text, { uniqueKeys: false, merge: true, logLevel: 'error' });
    } catch (error) {
      throw new AntgateError('bad_routes', `${name} is not valid YAML or JSON: ${messageOf(error).split(':\n')[0]}`);
    }
  }
}

/** A reference that cannot be followed is an error, since its routes would otherwise pass as covered. */
function resolve(item: Mapping, root: Mapping, where: string): Mapping {
  const { $ref: reference, ...own } = item;
  if (typeof reference !== 'string') return item;
  const keys = reference.split('/').map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
  const target = mappingOf(keys.slice(1).reduce((parent: unknown, key) => mappingOf(parent)[key], root));
  if (keys[0] === '#' && Object.keys(target).length > 0 && !('$ref' in target)) return { ...target, ...own };
  throw new AntgateError(
    'bad_routes',
    `${where}: cannot follow $ref ${JSON.stringify(reference)}; bundle the document into one file first`,
  );
}

/** The path of the first server, with its variables at their defaults. */
function basePathOf({ servers, basePath }: Mapping): string | undefined {
  const { url, variables } = mappingOf(Array.isArray(servers) ? servers[0] : null);
  if (typeof url !== 'string') return typeof basePath === 'string' ? basePath : undefined;
  const path = url
    .replace(/\{([^}]*)\}/g, (whole, name: string) => String(mappingOf(mappingOf(variables)[name]).default ?? whole))
    .replace(/^(?:[^/]*\/\/[^/]*|\.)/, '');
  return path.startsWith('/') ? path : `/${path}`;
}

function mappingOf(value: unknown): Mapping {
  return typeof value === 'object' && value !== null ? (value as Mapping) : {};
}
