import { describe, expect, test } from 'vitest';
import { readRoutes } from '../../src/analysis/coverage/read-routes.ts';
import { coverageOf } from '../../src/analysis/coverage.ts';
import { documentOf, EXPLOSIVE, only, open } from './documents.ts';

const cover = (rules, routes, more = undefined, host = undefined) =>
  coverageOf(documentOf(rules, more), readRoutes(routes.join('\n'), 'routes'), host);
const names = (gaps) => gaps.map(({ method, path, partly }) => `${method} ${path}${partly ? ' partly' : ''}`);

test('lists routes with no rule, open routes and rules with no route', () => {
  const report = cover(
    [open('/items/**', { methods: ['GET'] }), only('A', '/old/**'), only('A', '/orders/{id:\\d+}')],
    ['GET /items/{id}', 'PUT /items/{id}', 'GET /orders/{id}', 'GET /orders/7'],
  );
  expect(names(report.routesWithoutRule)).toEqual(['PUT /items/{id}', 'GET /orders/{id} partly']);
  expect(report.openRoutes).toMatchObject([{ path: '/items/{id}', certain: true, rule: { position: 1 } }]);
  expect(report.rulesWithoutRoute).toMatchObject([{ position: 2 }]);
});

test.each([
  ['unmatched allows it', [], { unmatched: 'allow' }, { rule: null, certain: true, partly: false }],
  ['one value is open', [open('/**/*.css'), only('A', '/**')], {}, { partly: true, example: { uri: '/files/x.css' } }],
  ['a plugin may allow it', [{ pattern: '/**', access: '@bean.may(request)' }], {}, { certain: false }],
  ['only some values are look-alikes', [only('A', '/files/X'), open('/**')], {}, { rule: { position: 2 } }],
])('a route is open when %s', (_, rules, more, opening) => {
  expect(cover(rules, ['GET /files/{name}'], more).openRoutes).toMatchObject([opening]);
});

test('a request belongs to its most specific route', () => {
  const report = cover([open('/users/me'), only('A', '/users/*')], ['GET /users/{id}', 'GET /users/me']);
  expect(names(report.openRoutes)).toEqual(['GET /users/me']);
});

test("with a host, other hosts' rules do not count", () => {
  const gapsOn = (host) => cover([only('A', '/a', { host: 'a.test' })], ['GET /a'], {}, host).routesWithoutRule.length;
  expect([undefined, 'a.test', 'b.test'].map(gapsOn)).toEqual([0, 0, 1]);
});

test('a route past the work budget is undecided', () => {
  expect(cover([open(EXPLOSIVE[0])], ['GET /{v}']).undecided).toEqual([{ method: 'GET', path: '/{v}' }]);
});

describe('reading routes', () => {
  const read = (text, basePath = undefined) =>
    readRoutes(text, 'routes', basePath).map(({ method, pattern }) => `${method} ${pattern}`);
  const OPENAPI = `openapi: 3.1.0
servers: [{ url: "https://api.test/{version}", variables: { version: { default: v1 } } }]
paths:
  /a/{id}: { parameters: [], get: {}, delete: { servers: [{ url: /other }] } }
  /b: { $ref: "#/components/pathItems/b" }
components: { pathItems: { b: { post: {} } } }`;

  test.each([
    [OPENAPI, undefined, ['GET /v1/a/{id}', 'DELETE /other/a/{id}', 'POST /v1/b']],
    [OPENAPI, '/', ['GET /a/{id}', 'DELETE /a/{id}', 'POST /b']],
    ['{"swagger":"2.0","basePath":"/api","paths":{"/a":{"put":{}}}}', undefined, ['PUT /api/a']],
    ['\uFEFFMethod,Path\r\nget,"/a b"\r\n# note\r\n\r\n/any\r\n', undefined, ['GET /a b', 'null /any']],
    ['GET|POST\t/a/:id/<int:n>/{*rest}', '/x/', ['GET /x/a/{id}/{n}/**', 'POST /x/a/{id}/{n}/**']],
  ])('form %#', (text, basePath, routes) => {
    expect(read(text, basePath)).toEqual(routes);
  });

  test.each([
    ['', 'lists no routes'],
    ['GET /a\nGET b', 'routes:2: expected a method and a path'],
    ['{"openapi":"3.0.0"}', 'has no "paths"'],
    ['paths: [', 'not valid YAML or JSON'],
    ['paths: { /a: { $ref: other.yaml } }', 'cannot follow $ref'],
  ])('%j is refused', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

test('a rule for the rest of the path and for every method covers all that is below it', () => {
  const report = cover(
    [only('A', '/files/{*rest}', { methods: ['ALL'] })],
    ['GET /files', 'PUT /files/{a}/{b}', 'GET /x'],
  );
  expect(names(report.routesWithoutRule)).toEqual(['GET /x']);
});
