import type { Effect } from '../../analysis/diff/change.ts';
import { describeRule } from '../../analysis/rule-reference.ts';
import type { PolicyFile } from '../../policy/file/read-policy-file.ts';
import type { RuleSource } from '../../policy/source.ts';
import { EXIT } from './exit-codes.ts';
import { paint } from './terminal.ts';

export function exitWith(failed: boolean): void {
  process.exitCode = failed ? EXIT.negative : EXIT.fine;
}

export function exitOnEffects(changes: readonly { readonly effect: Effect }[], failOn: Effect | 'any'): void {
  exitWith(changes.some(({ effect }) => failOn === 'any' || effect === failOn));
}

export function markOf(effect: Effect): string {
  return effect === 'gains' ? paint('green', '+') : paint('red', '-');
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function placeOfRule({ name, document, lineOf }: PolicyFile, position: number): string {
  const source = document.rules[position - 1] as RuleSource;
  return `${name}:${lineOf(['rules', position - 1])}: ${describeRule({ position, source })}`;
}
