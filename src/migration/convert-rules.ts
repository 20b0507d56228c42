import { describeProblems } from '../base/errors.ts';
import { quote, withoutAbsent } from '../policy/file/field.ts';
import { type RuleOptions, upperCaseMethod } from '../policy/file/read-rule.ts';
import { isEveryMethod } from '../policy/method.ts';
import { coverOfBrokenPattern } from '../policy/pattern/pattern.ts';
import { RuleCompiler } from '../policy/rule.ts';
import type { RuleSource } from '../policy/source.ts';
import { type Group, groupRows, type Row, rolesOf } from './legacy-rows.ts';
import type { Notes } from './notes.ts';

export function convertRules(rows: readonly Row<'rules'>[], beans: RuleOptions['beans'], notes: Notes): RuleSource[] {
  const compiler = new RuleCompiler(beans ?? new Map());
  const firstWithTarget = new Map<string, string>();
  const rules: RuleSource[] = [];
  for (const group of groupRows<'rules'>(rows)) {
    const written = ruleOf(group);
    const about = written.pattern ? `rule ${group.place} ${quote(written.pattern)}` : `rule ${group.place}`;
    const never = whyItNeverMatched(group.rows[0].pattern);
    if (never) {
      notes.skip(about, never);
      continue;
    }
    const rule = closedIfBroken(written, compiler, (message) => notes.differ(about, message));
    if (rule.roles.length === 0 && rule.access === undefined) {
      notes.differ(about, 'has no roles, so it denies everyone; under Spring it was public, or no rule at all');
    }
    const target = JSON.stringify([rule.pattern, rule.methods, rule.host]);
    const first = firstWithTarget.get(target);
    if (first) notes.differ(about, `repeats rule ${first}, and only the first decides; their roles are not merged`);
    else firstWithTarget.set(target, group.place);
    rules.push(rule);
  }
  return rules;
}

function ruleOf({ rows }: Group<'rules'>): RuleSource {
  const { pattern, method, host, access, strategy, label } = rows[0];
  const methods = upperCaseMethod(method || undefined)
    ?.split(',')
    .map((name) => name.trim());
  return withoutAbsent({
    pattern: pattern ?? '',
    methods: methods?.some(isEveryMethod) ? undefined : methods,
    host: host || undefined,
    roles: rolesOf(rows),
    access: access || undefined,
    strategy: strategy?.toLowerCase() || undefined,
    label: label || undefined,
  });
}

function whyItNeverMatched(pattern: string | null | undefined): string | null {
  if (!pattern?.trim()) return `its pattern is ${pattern === null ? 'null' : 'empty'}`;
  // Spring's AntPathRequestMatcher takes a bare `**` for every path.
  return /^\s*(?:\/|\*\*\s*$)/.test(pattern) ? null : 'its pattern does not begin with "/", so it never matched';
}

/** Leaving out a rule that cannot be carried over would open what it guarded, so one that denies takes its place. */
function closedIfBroken(rule: RuleSource, compiler: RuleCompiler, note: (message: string) => void): RuleSource {
  const { problems } = compiler.compile(rule, 1);
  if (problems.length === 0) return rule;
  const isBad = (field: string): boolean => problems.some((problem) => problem.field === field);
  const cover = coverOfBrokenPattern(rule.pattern).segments.map((segment) =>
    segment.kind === 'literal' ? `/${segment.text}` : '/**',
  );
  const pattern = isBad('pattern') ? cover.join('') : rule.pattern;
  const causes = describeProblems(problems);
  note(`cannot be carried over (${causes}), so a rule that denies ${quote(pattern)} stands in its place`);
  return withoutAbsent({
    pattern,
    methods: isBad('methods') ? undefined : rule.methods,
    host: isBad('host') ? undefined : rule.host,
    roles: [],
    access: 'denyAll',
    label: `Stands in for ${JSON.stringify(rule)}`,
  });
}
