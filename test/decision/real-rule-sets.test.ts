import { expect, test } from 'vitest';
import { LIMITS } from '../../src/base/limits.ts';
import { decide } from '../../src/decision/decide.ts';
import { requestOf } from '../../src/decision/scenario.ts';
import { compileScope } from '../../src/decision/token-scope.ts';
import { PATH_RELAXATIONS } from '../../src/policy/source.ts';
import { WorkBudget } from '../../src/policy/work-budget.ts';
import { ask, policyOf } from '../support/policies.ts';
import { describeWithReferenceData, referenceJson, referenceLines } from '../support/reference-data.ts';

const routesOf = (file) => referenceLines(file).map((line) => line.split('\t'));
const fill = (template) => `/${template}`.replace('//', '/').replace(/\{[^}]*\}|\*+/g, 'x1');

/** Independent of the product's matcher, and enough for these sets: `/**` at the end, `*` and `{name}`. */
function asRegExp(pattern) {
  const body = pattern
    .replace(/\/\*\*$/, '')
    .replaceAll('.', '\\.')
    .replace(/\{[^}]*\}|\*/g, '[^/]*');
  return new RegExp(`^${body}${pattern.endsWith('/**') ? '(/.*)?' : ''}$`);
}

function expectFirstMatches(rules, routes) {
  const policy = policyOf(rules, { lookalikes: 'ignore' });
  expect(policy.brokenRules).toEqual([]);
  const expressions = rules.map(({ pattern }) => asRegExp(pattern));
  let unmatched = 0;
  for (const [method, template] of routes) {
    const uri = fill(template);
    const index = rules.findIndex(
      (rule, at) =>
        (!rule.methods || rule.methods.includes(method) || (method === 'HEAD' && rule.methods.includes('GET'))) &&
        expressions[at].test(uri),
    );
    const role = rules[index]?.roles[0];
    const holder = ask(policy, uri, { method, authorities: role ? [role] : [] });
    expect([holder.rule?.position ?? 0, holder.decision], `${method} ${uri}`).toEqual([
      index + 1,
      role ? 'allow' : 'deny',
    ]);
    expect(ask(policy, uri, { method, authorities: ['ROLE_STRANGER'] }).decision).toBe('deny');
    if (index < 0) unmatched++;
  }
  return unmatched;
}

describeWithReferenceData('real rule sets', () => {
  const rulesOf = (file) =>
    referenceJson(file)
      .rules.filter(({ pattern }) => pattern !== null)
      .map(({ pattern, method, roles }) => ({ pattern, methods: method ? [method] : undefined, roles }));

  test.each([
    ['rules-vhr.json', 'routes-vhr.tsv', 8],
    ['rules-mall.json', 'routes-mall-admin.tsv', 4],
  ])('%s decides its routes', (rules, routes, withoutRule) => {
    expect(expectFirstMatches(rulesOf(rules), routesOf(routes))).toBe(withoutRule);
  });

  test("aurora's rules decide their own methods and paths", () => {
    const rules = rulesOf('rules-aurora.json');
    expect(rules).toHaveLength(120);
    expect(
      expectFirstMatches(
        rules,
        rules.map(({ methods, pattern }) => [methods?.[0] ?? 'GET', pattern]),
      ),
    ).toBe(0);
  });

  const githubAs = (variable) =>
    routesOf('routes-github.tsv').map(([method, path]) => ({
      pattern: path.replace(/\{(\w+)\}/g, variable),
      methods: [method],
    }));

  test.each([
    ['vhr', () => rulesOf('rules-vhr.json'), 'routes-vhr.tsv'],
    ['mall', () => rulesOf('rules-mall.json'), 'routes-mall-admin.tsv'],
    ['aurora', () => rulesOf('rules-aurora.json'), null],
    ['GitHub', () => githubAs('{$1}'), 'routes-github.tsv'],
    ['GitHub, with a regex for each variable', () => githubAs('{$1:[\\w.-]{1,255}}'), 'routes-github.tsv'],
  ])('%s stays far inside the work budgets, even if its costliest question is asked 200 times', (_, read, routes) => {
    const rules = read().map((rule) => ({ ...rule, roles: ['A'] }));
    const policy = policyOf(rules, { allowInPath: PATH_RELAXATIONS });
    const scope = compileScope({ patterns: [...rules.slice(0, 99).map(({ pattern }) => pattern), '/**'] });
    expect(scope.excess).toBeUndefined();
    const caller = { name: 'ann', level: 'full', authorities: ['A'], scope };
    const asked = routes ? routesOf(routes) : rules.map(({ pattern, methods }) => [methods?.[0] ?? 'GET', pattern]);
    const costs = asked.flatMap(([method, template]) => {
      const uri = fill(template).replaceAll('x1', '123e4567-e89b-12d3-a456-426614174000');
      return [uri, `${uri.toUpperCase()}/`].map((spelt) => {
        const budget = new WorkBudget();
        const spend = () => decide(policy, requestOf({ method, uri: spelt }), caller, budget) && budget.spent;
        const first = spend();
        return { first, again: spend() - first };
      });
    });
    expect(Math.max(...costs.map(({ first }) => first))).toBeLessThan(LIMITS.checkWork / 5);
    expect(Math.max(...costs.map(({ first, again }) => first + 199 * again))).toBeLessThan(LIMITS.callWork);
  });

  test("GitHub's routes work as rules", () => {
    const routes = routesOf('routes-github.tsv');
    expect(routes).toHaveLength(1234);
    const rules = routes.map(([method, pattern], index) => ({ pattern, methods: [method], roles: [`ROUTE_${index}`] }));
    expect(expectFirstMatches(rules, routes)).toBe(0);
  });
});
