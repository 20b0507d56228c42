import { AntgateError, messageOf } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { ClosureBuilder } from './closures.ts';
import type { Expression, Verdict } from './expression.ts';
import { badExpression } from './faults.ts';
import { parseExpression } from './parse.ts';
import { type ExpressionScope, TYPE_NAMES } from './resolve.ts';
import type { Run } from './steps.ts';
import { nodesOf } from './syntax.ts';

export type { ExpressionScope };

/** Throws an AntgateError that says what is wrong and at which column. */
export function compileExpression(source: string, scope: ExpressionScope): Expression {
  if (source.length > LIMITS.expressionLength) {
    throw new AntgateError('bad_expression', `an expression is limited to ${LIMITS.expressionLength} characters`);
  }
  const tree = parseExpression(source, scope);
  if (tree.type !== 'boolean' && tree.type !== 'mixed') {
    throw badExpression(tree, `only a boolean decides, and this gives ${TYPE_NAMES[tree.type]}`);
  }
  const step = new ClosureBuilder(scope.beans).clause(tree);

  const clauseOf = ({ at }: Run): string => source.slice(at.start, at.end);
  const decided = (run: Run, granted: boolean): Verdict => ({
    result: granted ? 'grant' : 'deny',
    detail: `${clauseOf(run)} is ${run.held}`,
  });
  const failed = (run: Run, error: unknown): Verdict => ({
    result: 'error',
    detail: `${clauseOf(run)}: ${messageOf(error)}`,
  });

  return {
    source,
    tree,
    callsPlugin: nodesOf(tree).some(({ kind }) => kind === 'plugin'),
    evaluate(context) {
      const run: Run = { context, at: tree, held: false };
      try {
        const granted = step(run);
        if (!(granted instanceof Promise)) return decided(run, granted);
        return granted.then(
          (settled) => decided(run, settled),
          (error: unknown) => failed(run, error),
        );
      } catch (error) {
        return failed(run, error);
      }
    },
  };
}
