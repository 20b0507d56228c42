import { ClosureBuilder } from '../../policy/expression/closures.ts';
import type { ExpressionContext } from '../../policy/expression/expression.ts';
import { childrenOf, type Syntax } from '../../policy/expression/syntax.ts';
import { WorkBudget } from '../../policy/work-budget.ts';
import type { Budget } from '../budget.ts';

/** The answer of a clause that reads `principal.email`, for a caller with this email or none. Null when more decides it. */
export type EmailClause = (email: string | undefined, budget: Budget) => boolean | 'error' | null;

/** These evaluate every operand, and read nothing but their operands. */
const PLAIN_KINDS: readonly Syntax['kind'][] = [
  'literal',
  'number',
  'list',
  'member',
  'matches',
  'compare',
  'arithmetic',
  'sign',
  'between',
];

export function isEmail(node: Syntax): boolean {
  return node.kind === 'member' && node.name === 'email' && node.target.type === 'principal';
}

export function emailClauseOf(node: Syntax): EmailClause {
  const withNone = alwaysReadsEmail(node) ? 'error' : null;
  const step = readsOnlyEmail(node) ? new ClosureBuilder('unchecked').clause(node) : null;
  return (email, budget) => {
    if (email === undefined) return withNone;
    if (!step) return null;
    const meter = new WorkBudget();
    // The clause reads no other part of a context.
    const context = { email, level: 'full', name: '', meter } as Partial<ExpressionContext> as ExpressionContext;
    let answer: boolean | 'error';
    try {
      answer = step({ context, at: node, held: false }) as boolean;
    } catch {
      answer = 'error';
    }
    budget.spend(20 + meter.spent);
    return answer;
  };
}

function alwaysReadsEmail(node: Syntax): boolean {
  if (isEmail(node)) return isOfPlainPrincipal(node);
  const evaluatesAll = PLAIN_KINDS.includes(node.kind) || node.kind === 'plugin' || node.kind === 'authority';
  return evaluatesAll && childrenOf(node).some(alwaysReadsEmail);
}

function readsOnlyEmail(node: Syntax): boolean {
  if (isEmail(node)) return isOfPlainPrincipal(node);
  return PLAIN_KINDS.includes(node.kind) && childrenOf(node).every(readsOnlyEmail);
}

/** False for a target such as `(#id == '1' ? principal : null)`. */
function isOfPlainPrincipal(node: Syntax): boolean {
  return node.kind === 'root' || (node.kind === 'member' && isOfPlainPrincipal(node.target));
}
