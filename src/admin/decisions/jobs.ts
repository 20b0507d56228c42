import { accessMatrix } from '../../analysis/matrix.ts';
import type { PolicySource } from '../../policy/source.ts';
import type { JobContext } from '../jobs/job-context.ts';
import { pluginOf } from '../jobs/job-context.ts';
import type { Rule } from '../rules/schemas.ts';
import type { Matrix } from './schemas.ts';

export async function matrixRows(
  context: JobContext,
  {
    settings,
    hierarchy,
    rules,
    ...page
  }: Omit<Matrix, 'items'> & Omit<PolicySource, 'rules'> & { rules: readonly Rule[] },
): Promise<Matrix> {
  const rows = accessMatrix({ settings, hierarchy, rules }, page.roles, pluginOf(context).plugin);
  return { ...page, items: rows.map((row, index) => ({ rule: rules[index] as Rule, ...row })) };
}
