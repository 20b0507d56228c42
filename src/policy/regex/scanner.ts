/** A place in a regex's source, and the groups that came before it. */
export class Scanner {
  readonly groupNames = new Set<string>();
  outermostGroups = 0;
  readonly #source: string;
  #at = 0;

  constructor(source: string) {
    this.#source = source;
  }

  /** The next code unit, or undefined at the end. A look at it saves most tries of a form. */
  get next(): string | undefined {
    return this.#source[this.#at];
  }

  /** Takes this one character, if it is next. */
  skip(char: string): boolean {
    const isNext = this.next === char;
    if (isNext) this.#at++;
    return isNext;
  }

  /** `form` must be sticky. */
  take(form: RegExp): RegExpExecArray | null {
    const match = this.peek(form);
    if (match) this.#at += match[0].length;
    return match;
  }

  peek(form: RegExp): RegExpExecArray | null {
    form.lastIndex = this.#at;
    return form.exec(this.#source);
  }
}
