import { styleText } from 'node:util';

type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow';

export function paint(style: Style, text: string): string {
  return process.stdout.isTTY && !process.env.NO_COLOR ? styleText(style, text) : text;
}

/** Controls, line separators, and the marks that make a terminal show text in another order. */
const STEERING = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** Shows control characters as escapes, so that users' text cannot steer a terminal or forge a line. */
export function printable(text: string): string {
  return text.replace(STEERING, (char) => (char > '\xff' ? `\\u${hexOf(char, 4)}` : `\\x${hexOf(char, 2)}`));
}

/** JSON.stringify leaves the controls from DEL upward as they are. */
export function printJson(report: object): void {
  print(JSON.stringify(report, null, 2).replace(STEERING, (char) => (char === '\n' ? char : `\\u${hexOf(char, 4)}`)));
}

/** Results go to stdout. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Messages go to stderr. */
export function tell(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** A message may quote users' text or a server's, and may have several lines. */
export function tellError(message: string): void {
  tell(`antgate: ${message.split('\n').map(printable).join('\n')}`);
}

function hexOf(char: string, digits: number): string {
  return char.charCodeAt(0).toString(16).padStart(digits, '0');
}
