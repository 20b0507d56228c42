import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runAntgate, scratchFile } from '../support/antgate.ts';

async function warningsFor(env) {
  const { code, stderr } = await runAntgate(['check', '--policy', scratchFile({ rules: [] }), 'GET', '/'], { env });
  expect(code).toBe(1);
  return stderr;
}

test('a variable that nothing reads is named, with the nearest that is read and without its value', async () => {
  const nearest = {
    ANTGATE_TRUSTED_PROXY: 'ANTGATE_TRUSTED_PROXIES',
    ANTGATE_DATABSE_URL: 'ANTGATE_DATABASE_URL',
    ANTGATE_ADMIN_PASWORD_FILE: 'ANTGATE_ADMIN_PASSWORD_FILE',
    ANTGATE_POLICY_FILE: 'ANTGATE_POLICY',
    antgate_max_stale: 'ANTGATE_MAX_STALE',
    ANTGATE_UNMATCHED: null,
  };
  const stderr = await warningsFor(Object.fromEntries(Object.keys(nearest).map((name) => [name, 'hush'])));
  expect(stderr.trim().split('\n')).toEqual(
    Object.entries(nearest).map(
      ([name, meant]) =>
        `warning: ${name} is not a setting of antgate, and is ignored${meant ? `; did you mean "${meant}"?` : ''}`,
    ),
  );
});

test("another command's variables, and those that Kubernetes sets for services, pass in silence", async () => {
  const env = {
    ANTGATE_MAX_STALE: '5',
    ANTGATE_SERVICE_HOST: '10.0.0.1',
    ANTGATE_SERVICE_PORT_HTTP: '9180',
    ANTGATE_PORT_9180_TCP_ADDR: '10.0.0.1',
    ANTGATE_DB_PORT: 'tcp://10.0.0.2:5432',
    ANTGATE_DB_PORT_5432_TCP_PROTO: 'tcp',
    ANTGATE_DB_SERVICE_PORT: '5432',
    ANTGATE_REQUIRE_PROGRAMS: '1',
  };
  expect(await warningsFor(env)).toBe('');
});

test('no variable that the source reads is called unknown', async () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const source = files.map((name) => readFileSync(join(ROOT, 'src', name), 'utf8')).join('');
  const names = [...source.matchAll(/(?:secretFromEnvironment\('|process\.env\.)(ANTGATE_\w+)/g)].map(
    ([, name]) => name,
  );
  expect(names).toContain('ANTGATE_TOKEN');
  expect(await warningsFor(Object.fromEntries(names.map((name) => [name, 'x'])))).toBe('');
});
