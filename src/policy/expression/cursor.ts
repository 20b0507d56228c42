import type { AntgateError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { badExpression, unsupported } from './faults.ts';
import type { Form, Span, Syntax } from './syntax.ts';
import { type Token, tokenize } from './tokens.ts';
import { typeOf } from './type-of.ts';

/** SpEL that antgate leaves out, by the token that gives it away. */
const LEFT_OUT: ReadonlyMap<string, readonly [what: string, instead?: string]> = new Map([
  ['=', ['assignment', 'compare with ==']],
  ['++', ['assignment (++)', 'an expression cannot change anything']],
  ['--', ['assignment (--)', 'an expression cannot change anything']],
  ['[', ['indexing ([...])']],
  ['?[', ['selection (.?[...])']],
  ['^[', ['selection (.^[...])']],
  ['![', ['projection (.![...])']],
  ['&', ['a factory bean or a single &', 'write && or "and"']],
  ['|', ['a single |', 'write || or "or"']],
  ['instanceof', ['instanceof']],
]);

/** A parser's place in the tokens of one expression, and how deep it has gone. */
export class Cursor {
  readonly #source: string;
  readonly #tokens: readonly Token[];
  #at = 0;
  #depth = 0;

  constructor(source: string) {
    this.#source = source;
    this.#tokens = tokenize(source);
  }

  get next(): Token {
    return this.#tokens[this.#at] as Token;
  }

  take(): Token {
    const token = this.next;
    if (token.kind !== 'end') this.#at++;
    return token;
  }

  /** Takes the next token if it is one of these symbols or words. Words match in any case. */
  accept<Text extends string>(...texts: readonly Text[]): Text | undefined {
    const { kind, text } = this.next;
    const found = kind === 'string' ? undefined : texts.find((wanted) => wanted === text.toLowerCase());
    if (found !== undefined) this.#at++;
    return found;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  expectName(what: string): Token {
    if (this.next.kind !== 'name') throw this.unexpected(what);
    return this.take();
  }

  /** True before `key:`, and before the colon of the empty map `{:}`. */
  startsMapEntry(): boolean {
    return this.#tokens.slice(this.#at, this.#at + 2).some(({ kind, text }) => kind === 'symbol' && text === ':');
  }

  unexpected(wanted: string): AntgateError {
    const { kind, text, start, end } = this.next;
    const leftOut = kind === 'string' ? undefined : LEFT_OUT.get(text.toLowerCase());
    if (leftOut) return unsupported(this.next, ...leftOut);
    const found = kind === 'end' ? 'the end of the expression' : JSON.stringify(this.#source.slice(start, end));
    return badExpression(this.next, `expected ${wanted}, but found ${found}`);
  }

  /** Parses one level further down. Everything that makes the tree taller passes through here. */
  deeper(parse: () => Syntax): Syntax {
    if (++this.#depth > LIMITS.expressionDepth) {
      throw badExpression(this.next, `an expression is limited to ${LIMITS.expressionDepth} levels`);
    }
    const node = parse();
    this.#depth--;
    return node;
  }

  /** A node that reaches from `from` to the last token taken. */
  node(from: Span, form: Form): Syntax {
    return { ...form, type: typeOf(form), start: from.start, end: (this.#tokens[this.#at - 1] as Token).end };
  }
}
