import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT, scratchFile } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';
import { metric, proxyCheck } from './probes.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const QUERIES = [
  ...parse(read('deploy/monitoring/alerts.yaml')).groups.flatMap(({ rules }) => rules),
  ...JSON.parse(read('deploy/monitoring/dashboard.json')).panels.flatMap(({ targets }) => targets),
].map(({ expr }) => expr);
/** Prometheus adds these itself. */
const SCRAPE_LABELS = ['job', 'instance'];

describeWithPrograms('metrics', POSTGRES, () => {
  const servers = useServers();
  let [antgate, served] = [];
  beforeAll(async () => {
    const policy = {
      ...DATABASE_EXAMPLE,
      rules: [{ pattern: '/fails', access: '@bean.fail()' }, ...DATABASE_EXAMPLE.rules],
    };
    const plugin = scratchFile(`export const bean = { fail() { throw new Error('no'); } };`, 'plugin.mjs');
    // A rehash would drop the session from the cache at some moment, and so add a miss.
    antgate = await servers.serve({ policy, args: ['--plugin', plugin, '--upgrade-passwords', 'false'] });
    const token = await antgate.signIn('user');
    for (const uri of ['/user/x', '/admin/x', '/fails']) await proxyCheck(antgate, token, uri);
    await antgate.send('/check/forward');
    served = (await antgate.send('/metrics')).text;
  });

  test.each([
    ['antgate_decisions_total{decision="allow",reason="granted",adapter="nginx"', 1],
    ['antgate_decisions_total{decision="deny"', 2],
    ['antgate_check_duration_seconds_count', 3],
    ['antgate_check_duration_seconds_bucket{le="+Inf"}', 3],
    ['antgate_credential_cache_lookups_total{result="miss"', 1],
    ['antgate_credential_cache_lookups_total{result="hit"', 2],
    ['antgate_credential_cache_entries', 1],
    ['antgate_sign_ins_total{outcome="signed_in"', 1],
    ['antgate_misconfigured_calls_total{adapter="forward"', 1],
    ['antgate_undecided_total', 0],
    ['antgate_policy_rules', 4],
    ['antgate_policy_max_stale_seconds', 300],
  ])('%s is %i', async (series, value) => expect(await metric(antgate, series)).toBe(value));

  test.each(QUERIES.filter((query) => !/\bup\{/.test(query)))('all that %s names is served', (query) => {
    const selectors = [...query.matchAll(/\b((?:antgate|process|nodejs)_\w+)(?:\{(.*?)\})?/g)];
    expect(selectors).not.toEqual([]);
    const grouping = [...query.matchAll(/by \((.*?)\)/g)].flatMap(([, labels]) => labels.split(', '));
    for (const [, name, matchers = ''] of selectors) {
      const series = served.match(new RegExp(`^${name}[ {].*`, 'gm'))?.join('\n');
      expect(series, name).toBeDefined();
      const wanted = [...matchers.matchAll(/(\w+)=~?"(.*?)"/g)].flatMap(([, label, values]) =>
        values.split('|').map((value) => [label, `${value}"`]),
      );
      for (const [label, value = ''] of [...wanted, ...grouping.map((label) => [label])]) {
        if (!SCRAPE_LABELS.includes(label)) expect(series).toContain(`${label}="${value}`);
      }
    }
  });

  test("the manual lists antgate's own metrics, and no others", () => {
    const documented = read('docs/reference/observability.md').match(/(?<=^\| `)antgate_\w+/gm);
    expect(documented.sort()).toEqual(served.match(/(?<=^# TYPE )antgate_\w+/gm).sort());
  });
});
