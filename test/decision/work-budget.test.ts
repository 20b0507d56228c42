import { describe, expect, test } from 'vitest';
import { decide } from '../../src/decision/decide.ts';
import { requestOf } from '../../src/decision/scenario.ts';
import { compileScope } from '../../src/decision/token-scope.ts';
import { PATH_RELAXATIONS } from '../../src/policy/source.ts';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { ask, policyOf } from '../support/policies.ts';

const OPEN = { pattern: '/**', access: 'permitAll' };
const SLUG = '{slug:[a-z0-9-]+}-{id:[a-f0-9-]{36}}';
const SLOW = `${'a-'.repeat(8000)}!`;
const OVER_BUDGET = { decision: 'deny', detail: expect.stringContaining('work budget') };
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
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
    ['many cheap regexes', times(200, (n) => closed(`/{v:[a-z-]+[${n}]}`)), `/${SLOW}`],
    ['large regexes on a short path', times(200, (n) => closed(`/{v:.{2,${700 + n}}}`)), '/a'],
    [
      'string searches',
      times(50, (n) => closed(`/*${'a'.repeat(100 + n)}b${'a'.repeat(12)}*`)),
      `/${'a'.repeat(16_000)}`,
    ],
    ['the index', times(12, (n) => closed(`/**/*${'b'.repeat(n + 1)}*`)), `/${SLOW}`],
    ['many **', times(2000, (n) => closed(`/**/a/**/{v:[b]${n}}/**`)), '/a'.repeat(256)],
    ['readings', [], `//${'a'.repeat(16_000)}/a;b%2Fc%3Bd//e`],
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
    times(20, () => "request.getParameter('q') == null").join(' and '),
  ])('no vote outweighs it, nor does a negation: case %#', (access) => {
    const policy = policyOf([{ pattern: '/{v}', access, roles: ['A'], strategy: 'affirmative' }]);
    expect(ask(policy, `/${SLOW}?${'a&'.repeat(150)}`, { authorities: ['A'] })).toMatchObject(OVER_BUDGET);
    expect(ask(policy, `/${'a'.repeat(10)}?a`, { authorities: ['A'] }).detail ?? '').not.toContain('work budget');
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
    expect(ask(policy, `/?${'a&'.repeat(8000)}`)).toMatchObject(OVER_BUDGET);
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
