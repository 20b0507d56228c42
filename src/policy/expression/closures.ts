import { isInNetwork, parseNetwork } from '../../base/address.ts';
import { compileRegex } from '../regex.ts';
import { methodsOf } from './bean-methods.ts';
import { callerName, clientAddress } from './context-values.ts';
import type { ExpressionContext } from './expression.ts';
import { cannotEvaluate } from './faults.ts';
import { memberNamed } from './members.ts';
import { applyArithmetic, applySign, COMPARISONS, isBetween } from './operators.ts';
import { PluginCall } from './plugin-call.ts';
import type { ExpressionScope } from './resolve.ts';
import { after, inOrder, type Pending, type Run, type Step, until } from './steps.ts';
import { roleAuthority, type Syntax, stringLiteral } from './syntax.ts';
import { AUTHENTICATION, asBoolean, asString, Double, REQUEST, sizeOf, type Value } from './values.ts';

type Node<Kind> = Syntax & { readonly kind: Kind };
type Apply = (values: readonly Value[], context: ExpressionContext) => Pending<Value>;

const WORK_PER_OPERATION = 8;

/** Turns a tree into closures, once, so that a check walks no tree and looks up no name. */
export class ClosureBuilder {
  readonly #beans: ExpressionScope['beans'];

  constructor(beans: ExpressionScope['beans']) {
    this.#beans = beans;
  }

  /** A node that must give a boolean. It leaves the clause that decided in the run. */
  clause(node: Syntax): Step<boolean> {
    switch (node.kind) {
      case 'and':
      case 'or': {
        const decisive = node.kind === 'or';
        const operands = node.operands.map((operand) => this.clause(operand));
        return after(until(decisive, operands), (found, run) => (found ? decisive : note(run, node, !decisive)));
      }
      case 'not':
        return after(this.clause(node.operand), (held) => !held);
      case 'ternary':
        return this.#choice(node, (branch) => this.clause(branch));
      default:
        return after(this.#value(node), (value, run) => note(run, node, value));
    }
  }

  #value(node: Syntax): Step {
    switch (node.kind) {
      case 'and':
      case 'or':
      case 'not':
        return this.clause(node);
      case 'literal':
        return () => node.value;
      case 'number': {
        const value = node.width === 'double' ? new Double(node.value) : node.value;
        return () => value;
      }
      case 'variable':
        return ({ context }) => asString(context.variables[node.name]);
      case 'root':
        if (node.name === 'principal') return ({ context }) => callerName(context);
        return () => (node.name === 'request' ? REQUEST : AUTHENTICATION);
      case 'level':
        return ({ context }) => node.levels.includes(context.level);
      case 'list':
        return this.#apply(node, node.items, (items) => items);
      case 'no-permission':
        return this.#apply(node, node.args, () => false);
      case 'authority':
        return this.#authority(node);
      case 'address':
        return this.#address(node);
      case 'plugin':
        return this.#plugin(node);
      case 'member': {
        const { read } = memberNamed(node.target.type, node.name);
        return this.#apply(node, [node.target, ...node.args], ([target = null, ...args], context) =>
          target === null ? onNull(node) : read(target, args, context),
        );
      }
      case 'matches': {
        const regex = compileRegex(node.regex);
        return this.#apply(node, [node.subject], ([text], { meter }) =>
          text === null ? onNull(node) : regex.testExact(asString(text), meter),
        );
      }
      case 'sign':
        return this.#apply(node, [node.operand], ([operand = null]) => applySign(node.operator, operand));
      case 'compare':
        return this.#pair(node, node.left, node.right, COMPARISONS[node.operator]);
      case 'arithmetic':
        return this.#pair(node, node.left, node.right, (left, right) => applyArithmetic(node.operator, left, right));
      case 'between':
        return this.#pair(node, node.subject, node.bounds, isBetween);
      case 'ternary':
        return this.#choice(node, (branch) => this.#value(branch));
      case 'elvis': {
        const fallback = this.#value(node.right);
        return after(this.#value(node.left), (value, run) => (value === null || value === '' ? fallback(run) : value));
      }
    }
  }

  #apply(node: Syntax, operands: readonly Syntax[], apply: Apply): Step {
    return after(inOrder(operands.map((operand) => this.#value(operand))), (values, run) => {
      run.at = node;
      run.context.meter.spend(WORK_PER_OPERATION + sizeOf(values));
      return apply(values, run.context);
    });
  }

  #pair(node: Syntax, left: Syntax, right: Syntax, apply: (left: Value, right: Value) => Value): Step {
    return this.#apply(node, [left, right], (values) => apply(values[0] as Value, values[1] as Value));
  }

  #choice<Result>(node: Node<'ternary'>, build: (branch: Syntax) => Step<Result>): Step<Result> {
    const [ifTrue, ifFalse] = [build(node.ifTrue), build(node.ifFalse)];
    return after(this.clause(node.condition), (held, run) => (held ? ifTrue(run) : ifFalse(run)));
  }

  #authority(node: Node<'authority'>): Step {
    const authorityOf = (name: Value): string => (node.asRoles ? roleAuthority(asString(name)) : asString(name));
    const holds = (wanted: readonly string[], { reachable }: ExpressionContext): boolean =>
      node.needs === 'all' ? wanted.every((name) => reachable.has(name)) : wanted.some((name) => reachable.has(name));
    const written = node.names.map(stringLiteral);
    if (written.includes(null))
      return this.#apply(node, node.names, (names, context) => holds(names.map(authorityOf), context));
    const wanted = written.map(authorityOf);
    return ({ context }) => holds(wanted, context);
  }

  #address(node: Node<'address'>): Step {
    const written = stringLiteral(node.network);
    const fixed = written === null ? null : parseNetwork(written);
    return this.#apply(node, [node.network], ([network], { request }) =>
      isInNetwork(clientAddress(request), fixed ?? computedNetwork(asString(network))),
    );
  }

  #plugin(node: Node<'plugin'>): Step {
    const bean = this.#beans === 'unchecked' ? undefined : this.#beans.get(node.bean);
    const method = bean && methodsOf(bean).get(node.method)?.bind(bean);
    return this.#apply(node, node.args, (values, context) => {
      if (!method) throw cannotEvaluate('the plugin is not loaded here');
      return new PluginCall(context).run(method, values);
    });
  }
}

function note(run: Run, clause: Syntax, value: Value): boolean {
  run.at = clause;
  run.held = asBoolean(value);
  return run.held;
}

function onNull({ nullSafe }: Node<'member' | 'matches'>): null {
  if (!nullSafe) throw cannotEvaluate('the value is null; test for null first');
  return null;
}

function computedNetwork(text: string): ReturnType<typeof parseNetwork> {
  try {
    return parseNetwork(text);
  } catch {
    // The usual message quotes the text, which may have come from the request.
    throw cannotEvaluate('the argument is not an IP address or a range');
  }
}
