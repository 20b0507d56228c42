import { Ajv } from 'ajv';
import { expect } from 'vitest';

export const BASE = '/auth/api/v1';
export const ADMIN_PASSWORD = 'the first password';
export const tomorrow = () => new Date(Date.now() + 86_400_000).toISOString();

const ajv = new Ajv({ strict: false, validateFormats: false });
let operations = null;

/** So that an answer with a field which the document does not know fails too. */
function closed(schema) {
  const close = (_, value) =>
    value?.type === 'object' && value.properties ? { ...value, additionalProperties: false } : value;
  return JSON.parse(JSON.stringify(schema), close);
}

/** Every route, from the server's own OpenAPI document. */
async function readOperations(antgate, token) {
  const { json } = await antgate.send(`${BASE}/openapi.json`, { headers: { authorization: `Bearer ${token}` } });
  return Object.entries(json.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path,
      matcher: new RegExp(`^${path.replace('{id}', '[-0-9a-f]+')}(\\?|$)`),
      errors: json.components.schemas.Error,
    })),
  );
}

/** Holds every JSON answer of every test to the document. */
function expectDocumented(method, path, { status, json }) {
  const operation = operations.find((each) => each.method === method && each.matcher.test(path));
  if (!operation || json === undefined) return;
  operation.validators ??= {};
  operation.validators[status] ??= ajv.compile(
    closed(status < 400 ? operation.responses[status].content['application/json'].schema : operation.errors),
  );
  operation.validators[status](json);
  expect(operation.validators[status].errors, `${method} ${path}`).toBeNull();
}

/** `call('PUT /rules/1', body)`. An object is sent as JSON, and text or bytes as a file. */
export function clientAs(antgate, token, extraHeaders = {}) {
  const call = async (line, body = undefined) => {
    const [method, path] = line.split(' ');
    const headers = { ...(token && { authorization: `Bearer ${token}` }), ...extraHeaders };
    const isFile = typeof body === 'string' || body instanceof Uint8Array;
    const content = isFile
      ? { body, headers: { 'content-type': 'application/yaml', ...headers } }
      : { json: body, headers };
    const answer = await antgate.send(BASE + path, { method, ...content });
    expectDocumented(method, path, answer);
    return answer;
  };
  return Object.assign(call, {
    token,
    /** The body of an answer that must be a success. */
    async ok(line, body = undefined) {
      const answer = await call(line, body);
      expect(answer.status, `${line}: ${answer.text.slice(0, 500)}`).toBeLessThan(300);
      return answer.json ?? answer.text;
    },
    /** The status, the code and any field of a refusal. */
    async refusal(line, body = undefined) {
      const { status, json } = await call(line, body);
      return [status, json?.error?.code, json?.error?.field].filter(Boolean).join(' ');
    },
  });
}

/** A server with its first administrator signed in. */
export async function serveAdministered(servers, options = {}) {
  const antgate = await servers.serve({ env: { ANTGATE_ADMIN_PASSWORD: ADMIN_PASSWORD }, ...options });
  const token = await antgate.signIn('antgate-admin', ADMIN_PASSWORD);
  operations ??= await readOperations(antgate, token);
  const admin = clientAs(antgate, token);
  return Object.assign(antgate, {
    admin,
    operations,
    idOf: async (username) => (await admin.ok(`GET /users?username=${encodeURIComponent(username)}`)).items[0].id,
    as: async (username, password = '123') => clientAs(antgate, await antgate.signIn(username, password)),
    /** Any write leaves a trace in the audit log. */
    lastChange: async () => (await antgate.sql('select max(id) from antgate.audit'))[0].max,
  });
}
