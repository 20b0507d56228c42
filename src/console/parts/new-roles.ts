import { newRolesAmong } from '../../policy/new-roles.ts';
import { terms } from './text.ts';

/** For a field whose roles saving would create. `existing` is empty until it has loaded. */
export function newRolesWarning(names: readonly string[], existing: readonly string[]): string | undefined {
  if (existing.length === 0) return undefined;
  const sentences = newRolesAmong(names, existing).flatMap(({ name, nearest }) => [
    terms.newRole(name),
    ...(nearest === undefined ? [] : [terms.didYouMean(nearest)]),
  ]);
  return sentences.join(' ') || undefined;
}
