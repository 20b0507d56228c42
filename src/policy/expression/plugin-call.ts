import { messageOf } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import type { Argument, Authentication, PluginRequest } from '../plugin.ts';
import type { Method } from './bean-methods.ts';
import { callerName, clientAddress, requestHeader, requestHost } from './context-values.ts';
import type { ExpressionContext } from './expression.ts';
import { cannotEvaluate } from './faults.ts';
import { queryParameter } from './query-parameter.ts';
import { AUTHENTICATION, Double, isList, REQUEST, type Value } from './values.ts';

const MAX_MESSAGE_LENGTH = 200;

/** One call of a plugin's method, which ends in a boolean within the time limit or in an error. */
export class PluginCall {
  readonly #context: ExpressionContext;
  readonly #deadline = performance.now() + LIMITS.pluginCallMs;
  /** Set once the plugin has asked for what cannot be known. Catching that error does not clear it. */
  #fault: unknown;

  constructor(context: ExpressionContext) {
    this.#context = context;
  }

  run(method: Method, values: readonly Value[]): boolean | Promise<boolean> {
    let answer: unknown;
    try {
      answer = method(...values.map((value) => this.#argument(value)));
      if (isThenable(answer)) return this.#await(answer);
    } catch (error) {
      throw this.#threw(error);
    }
    return this.#accept(answer);
  }

  async #await(pending: PromiseLike<unknown>): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    try {
      const answer = await new Promise((resolve, reject) => {
        timer = setTimeout(() => reject(tooSlow()), Math.max(0, this.#deadline - performance.now()));
        Promise.resolve(pending).then(resolve, (error: unknown) => reject(this.#threw(error)));
      });
      return this.#accept(answer);
    } finally {
      clearTimeout(timer);
    }
  }

  #accept(answer: unknown): boolean {
    if (this.#fault) throw this.#fault;
    // No timer can interrupt a method that blocks, so a late answer is thrown away here.
    if (performance.now() > this.#deadline) throw tooSlow();
    if (typeof answer === 'boolean') return answer;
    throw cannotEvaluate(`the plugin must return a boolean, not ${answer === null ? 'null' : typeof answer}`);
  }

  #threw(error: unknown): unknown {
    return this.#fault ?? cannotEvaluate(`the plugin threw: ${printable(error)}`);
  }

  /** Always a copy: the caller's authorities are cached, and a plugin that changed them would change later checks. */
  #argument(value: Value): Argument {
    if (value === AUTHENTICATION) return this.#authentication();
    if (value === REQUEST) return this.#request();
    if (value instanceof Double) return value.value;
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    return isList(value) ? value.map((item) => this.#argument(item)) : value;
  }

  #authentication(): Authentication {
    const { authorities, level } = this.#context;
    return { name: callerName(this.#context), authorities: [...authorities], authenticated: level !== 'anonymous' };
  }

  #request(): PluginRequest {
    const { request, meter } = this.#context;
    const watched = <Result>(read: () => Result): Result => {
      try {
        return read();
      } catch (error) {
        this.#fault ??= error;
        throw error;
      }
    };
    return {
      method: request.method,
      path: request.path,
      get host() {
        return watched(() => requestHost(request));
      },
      get remoteAddr() {
        return watched(() => clientAddress(request).toString());
      },
      getParameter: (name) => watched(() => queryParameter(request.query, name, meter)),
      getHeader: (name) => requestHeader(request, name),
    };
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

function tooSlow(): Error {
  return cannotEvaluate(`the plugin took longer than the limit of ${LIMITS.pluginCallMs} ms`);
}

/** A plugin can throw anything, even a value that throws again when it is printed. */
function printable(error: unknown): string {
  try {
    return `${messageOf(error)}`.slice(0, MAX_MESSAGE_LENGTH);
  } catch {
    return 'a value that cannot be printed';
  }
}
