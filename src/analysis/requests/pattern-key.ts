import { remember } from '../../base/remember.ts';
import type { GlobPart } from '../../policy/pattern/glob.ts';
import { endsInBareStar, type Pattern } from '../../policy/pattern/pattern.ts';
import type { Segment } from '../../policy/pattern/segment.ts';
import type { Rule } from '../../policy/rule.ts';

const segmentKeys = new WeakMap<Segment, string>();
const patternKeys = new WeakMap<Pattern, string>();

/** Equal for segments that differ only in their variables' names. */
export function segmentKey(segment: Segment): string {
  if (segment.kind === 'literal') return `=${segment.text}`;
  if (segment.kind !== 'glob') return segment.kind;
  return remember(segmentKeys, segment, () => JSON.stringify(segment.glob.parts.map(partKey)));
}

export function patternKey(pattern: Pattern): string {
  return remember(patternKeys, pattern, () =>
    [endsInBareStar(pattern), pattern.trailingSlash, ...pattern.segments.map(segmentKey)].join('/'),
  );
}

/** Rules with one key match the same requests. */
export function matchKey({ pattern, methods, host }: Rule): string {
  return `${methods ? [...new Set(methods)].sort() : ''} ${host ?? ''} ${patternKey(pattern)}`;
}

function partKey(part: GlobPart): string {
  if (part.kind === 'text') return `=${part.text}`;
  return part.kind === 'regex' ? `:${part.regex}` : part.kind;
}
