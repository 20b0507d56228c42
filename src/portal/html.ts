/** Markup that is already safe. Any other value in a template is escaped, control characters too. */
export class Html {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export function html(strings: TemplateStringsArray, ...values: readonly (Html | string | null | false)[]): Html {
  const render = (value: Html | string | null | false): string =>
    value instanceof Html ? value.text : (value || '').replace(/[&<>"'\p{Cc}]/gu, (char) => `&#${char.charCodeAt(0)};`);
  return new Html(String.raw({ raw: strings }, ...values.map(render)));
}
