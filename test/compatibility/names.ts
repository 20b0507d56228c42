import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProgram } from '../../src/cli/program.ts';
import { REASONS } from '../../src/decision/decision.ts';
import { proxyCheck } from '../fleet/probes.ts';
import { ROOT, runAntgate, scratchFile } from '../support/antgate.ts';
import { waitFor } from '../support/programs.ts';
import { adminApi, frozenFile, PASSWORD } from './frozen.ts';

const ROUTES = `GET /check, POST /check, GET /check/nginx, GET /check/forward, GET /check/envoy/x, POST /login,
  POST /logout, GET /auth/login, POST /auth/login, POST /auth/logout, GET /auth/me, GET /auth/me/access,
  POST /auth/me/access, GET /healthz, GET /readyz, GET /metrics`.split(/,\s+/);

/** One line for each name that programs may rely on, read from a server that runs the frozen policy file. */
export async function promisedNames(antgate) {
  const signedIn = await antgate.send('/auth/login', { json: { username: 'admin', password: PASSWORD } });
  const { token } = signedIn.json;
  const names = [
    ...commandNames(createProgram(), 'antgate'),
    ...(await commandFields()),
    ...apiNames(await adminApi(antgate, token)('/openapi.json')),
    ...fieldsOf(signedIn.json, 'POST /auth/login answer '),
    `cookie ${signedIn.headers['set-cookie'][0].split('=')[0]}`,
    ...(await servedNames(antgate, token)),
    ...(await publicColumns(antgate)),
    ...REASONS.map((reason) => `reason ${reason}`),
    ...pluginNames(),
  ];
  return [...new Set(names)].sort();
}

function commandNames(command, path) {
  const options = command.options.flatMap(({ long, envVar, argChoices = [] }) => [
    `${path} ${long}`,
    ...argChoices.map((choice) => `${path} ${long} ${choice}`),
    ...(envVar ? [`${path} $${envVar}`] : []),
  ]);
  return [path, ...options, ...command.commands.flatMap((child) => commandNames(child, `${path} ${child.name()}`))];
}

async function commandFields() {
  const policy = frozenFile('policy.yaml');
  const shadowed = scratchFile({ version: 1, rules: ['/**', '/a'].map((pattern) => ({ pattern, roles: ['ROLE_A'] })) });
  const commands = [
    ['check', '--policy', policy, 'GET', '/admin/x'],
    ['lint', shadowed],
    ['diff', policy, shadowed, '--delete-users'],
    ['test', policy],
  ];
  const fields = commands.map(async (args) => {
    const { stdout, code } = await runAntgate([...args, '--json']);
    const name = `antgate ${args[0]} --json`;
    // Which example a change gets is the search's own business.
    const promised = JSON.parse(stdout, (key, value) =>
      key === 'example' ? { method: value.method, uri: value.uri } : value,
    );
    return [`${name} exits ${code}`, ...fieldsOf(promised, `${name} prints `)];
  });
  return (await Promise.all(fields)).flat();
}

function fieldsOf(value, prefix) {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, prefix));
  if (value === null || typeof value !== 'object') return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${prefix}${key}`, ...fieldsOf(inner, `${prefix}${key}.`)]);
}

function apiNames({ paths, components }) {
  const inContent = (content, prefix) =>
    Object.values(content ?? {}).flatMap(({ schema }) => schemaFields(schema, prefix));
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters = [], requestBody, responses }]) => {
      const route = `api ${method.toUpperCase()} ${path}`;
      return [
        route,
        ...parameters.map(({ name }) => `${route} parameter ${name}`),
        ...inContent(requestBody?.content, `${route} body `),
        ...Object.entries(responses).flatMap(([status, { content }]) => inContent(content, `${route} ${status} `)),
      ];
    }),
  );
  return [...operations, ...schemaFields(components.schemas.Error, 'api error ')];
}

function schemaFields({ properties = {}, items, anyOf = [], oneOf = [], allOf = [] }, prefix) {
  return [
    ...Object.entries(properties).flatMap(([key, inner]) => [
      `${prefix}${key}`,
      ...schemaFields(inner, `${prefix}${key}.`),
    ]),
    ...[...anyOf, ...oneOf, ...allOf, items ?? []].flat().flatMap((inner) => schemaFields(inner, prefix)),
  ];
}

async function servedNames(antgate, token) {
  const names = [];
  for (const route of ROUTES) {
    const [method, path] = route.split(' ');
    if ((await antgate.send(path, { method })).status !== 404) names.push(route);
  }
  const authorization = `Bearer ${token}`;
  for (const path of [
    '/check?method=GET&uri=/orders/admin/1',
    '/check?method=GET&uri=/admin/x',
    '/check',
    '/auth/me',
    '/auth/me/access?method=GET&uri=/',
    '/healthz',
    '/readyz',
  ]) {
    const { status, json } = await antgate.send(path, { headers: { authorization } });
    names.push(...fieldsOf(json, `GET ${path.split('?')[0]} ${status} `));
  }
  const { headers } = await proxyCheck(antgate, token, '/admin/x');
  names.push(
    ...Object.keys(headers)
      .filter((name) => name.startsWith('x-'))
      .map((name) => `header ${name}`),
  );

  await proxyCheck(antgate, token, '/orders/bob/1?q', { headers: { 'x-request-id': 'named', 'x-b3-traceid': '1' } });
  const line = await waitFor(() => antgate.logLines().find(({ requestId }) => requestId === 'named'), 'the log line');
  const metrics = (await antgate.send('/metrics')).text.match(/(?<=^# TYPE )antgate_.*/gm);
  return [...names, ...fieldsOf(line, 'decision log '), ...metrics.map((metric) => `metric ${metric}`)];
}

async function publicColumns(antgate) {
  const rows = await antgate.sql(`select concat_ws(' ', 'column', table_name || '.' || column_name, udt_name) as name
    from information_schema.columns
    where table_schema = 'antgate' and table_name in ('menu', 'role', 'user', 'user_role', 'menu_role')`);
  return rows.map(({ name }) => name);
}

function pluginNames() {
  const types = readFileSync(join(ROOT, 'src/policy/plugin.ts'), 'utf8');
  return [...types.matchAll(/^export interface (\w+) \{$(.*?)^\}/gms)].flatMap(([, type, body]) =>
    [...body.matchAll(/^ {2}(?:readonly )?(\w+)[:(]/gm)].map(([, member]) => `plugin ${type}.${member}`),
  );
}
