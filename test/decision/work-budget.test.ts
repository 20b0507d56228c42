import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/base/limits.ts';
import { decide } from '../../src/decision/decide.ts';
import { requestOf } from '../../src/decision/scenario.ts';
import { compileScope } from '../../src/decision/token-scope.ts';
import { PATH_RELAXATIONS } from '../../src/policy/source.ts';
import { WorkBudget } from '../../src/policy/work-budget.ts';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { ask, policyOf } from '../support/policies.ts';

const OPEN = { pattern: '/**', access: 'permitAll' };
const SLUG = '{slug:[a-z0-9-]+}-{id:[a-f0-9-]{36}}';
const SLOW = `${'a-'.repeat(8000)}!`;
const OVER_BUDGET = { decision: 'deny', detail: expect.stringContaining('work budget') };
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const names = (count) => times(count, (n) => n.toString(36)).join('&');
const closed = (pattern) => ({ pattern, access: 'denyAll' });
const asToken = (patterns, uri) =>
  decide(policyOf([OPEN]), requestOf({ method: 'GET', uri }), {
    name: 'ci',
    level: 'full',
    authorities: [],
    scope: compileScope({ patterns }),
  });

describe('past the work budget a check denies, and no laxer rule is reached', () => {
  test.each([
    ['a regex', [closed(`/p/${SLUG}`)], `/p/${SLOW}`],
    ['a look-alike', [closed(`/p/${SLUG}`)], `/P/${SLOW}`],
    ['question marks', [closed(`/*a${'?'.repeat(200)}!?*`)], `/${SLOW}`],
    ['many cheap regexes', times(200, (n) => closed(`/{v:[a-z-]+[_${n}]}`)), `/${SLOW}`],
    ['large regexes on a short path', times(200, (n) => closed(`/{v:.{2,${700 + n}}}`)), '/a'],
    [
      'string searches',
      times(50, (n) => closed(`/*${'a'.repeat(130 + n)}b${'a'.repeat(12)}*`)),
      `/${'a'.repeat(16_000)}`,
    ],
    ['the index', times(12, (n) => closed(`/**/*a${'b'.repeat(n + 1)}*`)), `/${SLOW}`],
    ['many **', times(2000, (n) => closed(`/**/a/**/{v:[b${n}]}/**`)), '/a'.repeat(256)],
    ['readings', [], `/${'%25'.repeat(5000)}/a;b%2Fc%3Bd//e`],
  ])('%s', (_, rules, uri) => {
    const policy = policyOf([...rules, OPEN], { unmatched: 'allow', allowInPath: PATH_RELAXATIONS });
    expect(policy.brokenRules).toEqual([]);
    // The second answer comes from warm caches.
    for (const decision of times(2, () => ask(policy, uri))) {
      expect(decision).toMatchObject({ ...OVER_BUDGET, reason: 'evaluation_error' });
    }
  });

  test.each([
    "not (#v matches '[a-z-]+-[a-f-]{36}')",
    "#v.matches('[a-z-]+-[a-f-]{36}') or permitAll",
    "#v.lastIndexOf(#v.substring(8000) + 'x') < 0",
    times(20, () => "#v.replace('', 'x') != ''").join(' and '),
  ])('no vote outweighs it, nor does a negation: case %#', (access) => {
    const policy = policyOf([{ pattern: '/{v}', access, roles: ['A'], strategy: 'affirmative' }]);
    expect(ask(policy, `/${SLOW}`, { authorities: ['A'] })).toMatchObject(OVER_BUDGET);
    expect(ask(policy, `/${'a'.repeat(10)}?a`, { authorities: ['A'] }).detail ?? '').not.toContain('work budget');
  });

  test('a query with thousands of names', () => {
    const policy = policyOf([{ pattern: '/', access: "request.getParameter('-') == null" }]);
    expect(ask(policy, `/?${names(3000)}`)).toMatchObject(OVER_BUDGET);
  });

  test('a plugin that catches the refusal cannot grant', () => {
    const lenient = {
      check(request) {
        try {
          request.getParameter('q');
        } catch {}
        return true;
      },
    };
    const policy = policyOf([{ pattern: '/', access: '@lenient.check(request)' }], {
      beans: new Map([['lenient', lenient]]),
    });
    expect(ask(policy, `/?${names(3000)}`)).toMatchObject(OVER_BUDGET);
  });

  test('a look-alike that is reached after a plugin has answered denies too', async () => {
    const rules = [closed(`/p/${SLUG}`), { pattern: '/**', access: '@slow.yes()' }];
    const policy = policyOf(rules, {
      allowInPath: ['semicolon'],
      beans: new Map([['slow', { yes: async () => true }]]),
    });
    expect(await ask(policy, `/p;x/${SLOW}`)).toMatchObject(OVER_BUDGET);
  });

  test("a token's scope draws on the same budget", () => {
    expect(asToken([`/p/${SLUG}`, '/**'], `/p/${SLOW}`)).toMatchObject(OVER_BUDGET);
    expect(asToken([`/p/${SLUG}`, '/**'], '/p/a').decision).toBe('allow');
  });
});

test.each(['/f/{name:[a-z-]+}', '/f/{name:.+}.pdf', '/f/*-*.pdf', '/**/*.pdf'])(
  '%s matches the longest of URIs',
  (pattern) => {
    const uri = `/f/${'a-'.repeat(8100)}${pattern.endsWith('pdf') ? '.pdf' : ''}`;
    expect(ask(policyOf([{ pattern, access: 'permitAll' }]), uri).reason).toBe('granted');
  },
);

describe('ordinary rules on ordinary URLs stay inside the budget', () => {
  const EXTENSIONS = 'js css png jpe?g gif svg ico woff2? ttf map html? txt xml json webp pdf zip mp4 eot (gz|br)';
  const assets = EXTENSIONS.split(' ').map((extension) => `/**/{f:.+\\.${extension}}`);
  const blob = Buffer.from(times(6000, (n) => n * n * 7 + (n >> 3))).toString('base64url');

  test.each([
    ['/{t:acmeN-(prod|staging|dev)}/api/**', '/acmeN-prod/api/x'],
    ['/x/{t:(?i)customerN}/**', '/x/CustomerN/a'],
    ['/y/{t:[a-z]+-orgN}/**', '/y/shop-orgN/a'],
    ['/{t:(N-shop|store-N)}', '/store-N'],
    ['/{t:(www\\.)?[a-z]+-orgN-[a-z]+-in-production-\\d+}', '/a-orgN-b-in-production-1'],
  ])('10,000 tenants of %s', (pattern, uri) => {
    const policy = policyOf(times(10_000, (n) => ({ pattern: pattern.replaceAll('N', n), access: 'permitAll' })));
    for (const n of [0, 600, 9999]) {
      const budget = new WorkBudget();
      const request = requestOf({ method: 'GET', uri: uri.replace('N', n) });
      const decision = decide(policy, request, { name: null, level: 'anonymous', authorities: [] }, budget);
      expect(decision).toMatchObject({ decision: 'allow', rule: { position: n + 1 } });
      expect(budget.spent * 200).toBeLessThan(LIMITS.callWork);
    }
  });

  test.each([
    ['', 'allow'],
    ['.bin', 'allow'],
    ['.jpeg', 'deny'],
    ['.BR', 'deny'],
  ])('rules for extensions, and a name of 8 KB that ends in %j', (ending, decision) => {
    const answer = ask(policyOf([...assets.map(closed), OPEN]), `/download/${blob}${ending}`);
    expect(answer.decision).toBe(decision);
    expect(answer.detail ?? '').not.toContain('budget');
  });

  test('a scope for extensions, and a name of 8 KB', () => {
    expect(asToken(assets, `/download/${blob}.eot`).decision).toBe('allow');
  });

  test.each([
    ['ids', times(1500, (n) => `id=${1000 + n}`)],
    ['columns', times(400, (n) => `columns%5B${n}%5D%5Bdata%5D=a`)],
  ])('twenty tests of a parameter, and a long query of %s', (_, pairs) => {
    const access = times(20, (n) => `request.getParameter('view') == 'v${n}'`).join(' or ');
    const policy = policyOf([{ pattern: '/', access }]);
    const reasons = ['v19', 'v20'].map((view) => ask(policy, `/?view=${view}&${pairs.join('&')}`).reason);
    expect(reasons).toEqual(['granted', 'denied']);
  });

  test('questions that share a budget each read their own query', () => {
    const policy = policyOf([{ pattern: '/', access: "request.getParameter('a') == '1'" }]);
    const budget = new WorkBudget(LIMITS.callWork);
    const caller = { name: null, level: 'anonymous', authorities: [] };
    const answerTo = (uri) => decide(policy, requestOf({ method: 'GET', uri }), caller, budget).decision;
    expect(['/?a=1', '/?a=2', '/?a=1'].map(answerTo)).toEqual(['allow', 'deny', 'allow']);
  });

  test.each([300, 1000])('an image proxy, and a name of %i characters that is encoded twice', (length) => {
    const name = encodeURIComponent(encodeURIComponent('文'.repeat(length)));
    const uri = `/img/w=3;h=4/https%3A%2F%2Fcdn.example.com%2F${name}.png`;
    expect(ask(policyOf([OPEN], { allowInPath: PATH_RELAXATIONS }), uri).reason).toBe('granted');
  });
});

describe("a scope's budgets", () => {
  test.each([
    ['regex steps', times(100, () => '/{v:.{1,999}}'.repeat(48))],
    ['regex steps', times(100, (n) => `/{v:.{1,${900 + n}}}`)],
    ['KiB of memory', times(60, (n) => `/${n}${'?'.repeat(1000)}`)],
    ['KiB of memory', times(60, (n) => `/${n}${'*a'.repeat(500)}`)],
    ['KiB of memory', times(60, (n) => times(100, (m) => `/${n}.${m}*`).join(''))],
  ])('past that of %s, nothing is inside it', (budget, patterns) => {
    const detail = expect.stringContaining(budget);
    expect(asToken([...patterns, '/**'], '/a')).toMatchObject({ decision: 'deny', reason: 'token_scope', detail });
  });

  test.each([
    (n) => `/api/service${n}/{id:[a-z0-9]{1,255}}/**`,
    (n) => `/reports/{id:r${n}-[0-9a-f]{8}}/summary-${n}-*.csv`,
    (n) => `/logs/payments-service-${n}-access-????-??-??.log`,
    (n) => `/repo/service-${n}/service-${n}-{version:[0-9]+\\.[0-9]+\\.[0-9]+}.tar.gz`,
    (n) => `/orders/shop${n}-{id:${[8, 4, 4, 4, 12].map((digits) => `[0-9a-fA-F]{${digits}}`).join('-')}}`,
    (n) => `/p${n}/{name:[a-z0-9-]{1,255}}/f/{file:[a-z0-9.]{1,255}}`,
    (n) => `/${'long-name/'.repeat(50)}${n}`,
  ])('a hundred ordinary patterns fit: case %#', (patternOf) => {
    expect(asToken([...times(99, patternOf), '/a'], '/a').decision).toBe('allow');
  });
});

test('thousands of large regexes load, and each is used, in a small heap', async () => {
  const rules = times(2000, (n) => ({ pattern: `/r${n}/{v${n}:[a-z]{1,900}${n}}`, access: 'permitAll' }));
  const input = times(2000, (n) => JSON.stringify({ method: 'GET', uri: `/r${n}/a${n}` })).join('\n');
  const args = ['check', '--policy', scratchFile({ rules }), '--batch'];
  const { code, stdout } = await runAntgate(args, { input, env: { NODE_OPTIONS: '--max-old-space-size=96' } });
  expect([code, stdout.match(/"decision":"allow"/g)?.length]).toEqual([0, 2000]);
});
