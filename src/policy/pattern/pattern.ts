import { AntgateError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { isPrintable } from '../names.ts';
import { parseParts, parseSegment, type Segment } from './segment.ts';

export interface Pattern {
  readonly segments: readonly Segment[];
  readonly trailingSlash: boolean;
  /** Indexes of the first and last `**`, or -1. */
  readonly firstDeep: number;
  readonly lastDeep: number;
  readonly hasVariables: boolean;
}

/** Lets the rules of one policy share their segments, which repeat a great deal. */
export type SegmentCache = Map<string, Segment>;

const FINAL_REST = /\/\{\*([^{}/:*]+)\}$/;

/** Parses a rule's pattern, refusing one that could never match as its author meant. */
export function parsePattern(source: string, cache?: SegmentCache): Pattern {
  const fault = patternFault(source);
  if (fault) throw new AntgateError('bad_pattern', fault);
  const rest = FINAL_REST.exec(source);
  if (!rest) return parseAntPattern(source, cache);
  const { segments } = parseAntPattern(source.slice(0, rest.index), cache);
  return patternOf([...segments, { kind: 'deep', variable: rest[1] as string }], false);
}

/** The name in a final `{*name}`, which takes the rest of the path as in Spring's PathPattern. */
export function restVariableOf({ segments }: Pattern): string | null {
  const last = segments[segments.length - 1];
  return last?.kind === 'deep' ? last.variable : null;
}

/** Except in a final `{*name}`, a star in a variable's name is only part of an odd name. */
export function hasMisplacedRest(source: string): boolean {
  if (!/\{[^{}/:]*\*/.test(source)) return false;
  const parts = source.replace(FINAL_REST, '').split('/').flatMap(parseParts);
  return parts.some((part) => 'variable' in part && part.variable?.includes('*'));
}

/** Parses as Spring's AntPathMatcher does, which refuses only a bad regex. */
export function parseAntPattern(source: string, cache?: SegmentCache): Pattern {
  const segments = source
    .split('/')
    .filter((text) => text !== '')
    .map((text) => {
      const segment = cache?.get(text) ?? parseSegment(text);
      cache?.set(text, segment);
      return segment;
    });
  return patternOf(segments, source.endsWith('/'));
}

/** What a broken pattern denies: everything under its leading literal segments, read as they were surely meant. */
export function coverOfBrokenPattern(source: string): Pattern {
  const segments: Segment[] = [];
  for (const text of decodeLeniently(source.trim()).split('/')) {
    if (/[*?{}%\\]/.test(text) || !isPrintable(text) || segments.length === LIMITS.pathSegments) break;
    if (text !== '') segments.push(parseSegment(text));
  }
  return patternOf([...segments, parseSegment('**')], false);
}

export function variablesOf(pattern: Pattern): string[] {
  return pattern.segments.flatMap(segmentVariables);
}

/** Spring lets a final `*` match the nothing after a trailing slash, unless the pattern has a `**`. */
export function endsInBareStar(pattern: Pattern): boolean {
  const last = pattern.segments.at(-1);
  return pattern.firstDeep < 0 && last?.kind === 'any' && last.variable === null;
}

function patternOf(segments: readonly Segment[], trailingSlash: boolean): Pattern {
  return {
    segments,
    trailingSlash,
    firstDeep: segments.findIndex((segment) => segment.kind === 'deep'),
    lastDeep: segments.findLastIndex((segment) => segment.kind === 'deep'),
    hasVariables: segments.some((segment) => segmentVariables(segment).length > 0),
  };
}

function segmentVariables(segment: Segment): readonly string[] {
  if (segment.kind === 'glob') return segment.glob.variables;
  return segment.kind !== 'literal' && segment.variable !== null ? [segment.variable] : [];
}

function patternFault(source: string): string | null {
  if (source.length > LIMITS.patternLength) return `a pattern is limited to ${LIMITS.patternLength} characters`;
  const quoted = (): string => JSON.stringify(source);
  if (source !== source.trim()) return `${quoted()} begins or ends with whitespace; remove it`;
  if (!source.startsWith('/')) return `${quoted()} would never match; begin it with "/"`;
  if (!isPrintable(source)) return `${quoted()} holds a control character or broken Unicode, which no path can`;
  const escaped = /%[0-9a-f]{2}/i.exec(source)?.[0];
  return escaped ? `${quoted()} holds the escape ${escaped}; paths are matched decoded, so write the character` : null;
}

function decodeLeniently(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
