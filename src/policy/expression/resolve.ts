import { AntgateError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import type { Beans } from '../plugin.ts';
import { compileRegex } from '../regex.ts';
import { methodsOf } from './bean-methods.ts';
import { badExpression, unsupported } from './faults.ts';
import { membersOf } from './members.ts';
import type { Form, Span, Syntax, Type } from './syntax.ts';
import { isText } from './type-of.ts';

export interface ExpressionScope {
  /** The names that the rule's pattern captures. */
  readonly variables: readonly string[];
  /** `unchecked` accepts any bean and fails when one is called: for tools that run without the plugin. */
  readonly beans: Beans | 'unchecked';
}

export type Name = Span & { readonly text: string };
export type Arity = readonly [least: number, most: number];

export const TYPE_NAMES: Readonly<Record<Type, string>> = {
  string: 'a string',
  number: 'a number',
  boolean: 'a boolean',
  null: 'null',
  list: 'a list',
  mixed: 'a value of more than one type',
  authentication: 'authentication',
  principal: 'principal',
  request: 'request',
};

export function resolveVariable(at: Span, name: string, { variables }: ExpressionScope): Form {
  if (name === 'this' || name === 'root') throw unsupported(at, `#${name}`, 'SpEL reserves that name');
  if (variables.includes(name)) return { kind: 'variable', name };
  const known = variables.map((variable) => `#${variable}`);
  const hint = didYouMean(`#${name}`, known) || `; add {${name}} to it`;
  throw badExpression(at, `the pattern has no variable #${name}${hint}`);
}

export function resolveMember(target: Syntax, name: Name, args: readonly Syntax[] | null, nullSafe: boolean): Form {
  const spelling = args ? `${name.text}()` : name.text;
  if (args && spelling === 'matches()' && isText(target)) {
    checkArity(name, args, [1, 1]);
    return resolveMatches(target, args[0] as Syntax, nullSafe);
  }
  const members = membersOf(target.type);
  const member = members.find(({ spellings }) => spellings.includes(spelling));
  if (!member) {
    const known = members.flatMap(({ spellings }) => spellings);
    const missing = `${args ? 'method' : 'property'} ${spelling}`;
    throw badExpression(name, `${TYPE_NAMES[target.type]} has no ${missing}${didYouMean(spelling, known)}`);
  }
  checkArity(name, args ?? [], member.arity);
  return { kind: 'member', target, name: member.name, args: args ?? [], nullSafe };
}

export function resolveMatches(subject: Syntax, regex: Syntax, nullSafe: boolean): Form {
  if (regex.kind !== 'literal' || typeof regex.value !== 'string') {
    throw badExpression(regex, 'a regex must be one quoted string, so that no caller can write part of it');
  }
  checkLiteral(regex, compileRegex);
  return { kind: 'matches', subject, regex: regex.value, nullSafe };
}

export function resolveBeanCall(bean: Name, method: Name, args: readonly Syntax[], { beans }: ExpressionScope): Form {
  if (beans !== 'unchecked') {
    const object = beans.get(bean.text);
    if (!object) {
      const hint = beans.size === 0 ? '; load its plugin with --plugin' : didYouMean(bean.text, beans.keys());
      throw badExpression(bean, `there is no bean @${bean.text}${hint}`);
    }
    const methods = methodsOf(object);
    if (!methods.has(method.text)) {
      const hint = didYouMean(method.text, methods.keys());
      throw badExpression(method, `the bean @${bean.text} has no method ${method.text}${hint}`);
    }
  }
  return { kind: 'plugin', bean: bean.text, method: method.text, args };
}

export function checkArity(name: Name, args: readonly Syntax[], [least, most]: Arity): void {
  if (args.length >= least && args.length <= most) return;
  const count = most === Infinity ? `${least} or more` : [...new Set([least, most])].join(' or ');
  throw badExpression(name, `${name.text}() takes ${count} argument${most === 1 ? '' : 's'}, not ${args.length}`);
}

/** Finds now, with its column, the error that a string literal would cause at every check. */
export function checkLiteral(node: Syntax, parse: (text: string) => unknown): void {
  try {
    if (node.kind === 'literal' && typeof node.value === 'string') parse(node.value);
  } catch (error) {
    throw error instanceof AntgateError ? badExpression(node, error.message) : error;
  }
}
