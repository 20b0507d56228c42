import { remember } from '../../base/remember.ts';
import { hostPatternsCovering } from '../../policy/host.ts';
import { foldCase } from '../../policy/pattern/fold-case.ts';
import { endsInBareStar, type Pattern } from '../../policy/pattern/pattern.ts';
import type { Segment } from '../../policy/pattern/segment.ts';
import type { Rule } from '../../policy/rule.ts';
import type { Budget } from '../budget.ts';
import { partsOf } from './segment-automaton.ts';

/** The folded text that a segment must begin and end with. */
interface Ends {
  readonly head: string;
  readonly tail: string;
  readonly isLiteral: boolean;
}

/** What a pattern asks of a path's two ends and its length, in any letter case and with or without the slash. */
interface Outline {
  readonly rule: Rule;
  readonly front: readonly Ends[];
  /** Last segment first. */
  readonly back: readonly Ends[];
  /** Those between two `**`, which can lie anywhere. */
  readonly middle: readonly Ends[];
  readonly shortest: number;
  readonly longest: number;
}

class Node {
  readonly literals = new Map<string, Node>();
  wildcard: Node | null = null;
  /** By the rule's host; null is any. */
  readonly outlines = new Map<string | null, Outline[]>();
}

/** Narrows a policy's rules to those that may share a request, or its look-alike, with a given rule. */
export class OverlapIndex {
  readonly #root = new Node();

  constructor(rules: readonly Rule[]) {
    for (const outline of rules.map(outlineOf)) {
      let node = this.#root;
      for (const { head, isLiteral } of outline.front) {
        if (isLiteral) node = remember(node.literals, head, () => new Node());
        else {
          node.wildcard ??= new Node();
          node = node.wildcard;
        }
      }
      remember(node.outlines, outline.rule.host, () => []).push(outline);
    }
  }

  /** In policy order. `isWanted` is asked first, so it should be cheap. */
  near(rule: Rule, isWanted: (other: Rule) => boolean, budget: Budget): Rule[] {
    const outline = outlineOf(rule);
    const found: Rule[] = [];
    let looked = 0;
    // One name meets only the few patterns that cover it, however many tenants there are.
    const hosts = rule.host === null || rule.host.startsWith('*') ? null : [null, ...hostPatternsCovering(rule.host)];
    const visit = (node: Node, depth: number): void => {
      looked += 8;
      for (const host of hosts ?? node.outlines.keys()) {
        const others = node.outlines.get(host) ?? [];
        looked += 1 + others.length;
        if (!hostsOverlap(rule.host, host)) continue;
        for (const other of others) if (isWanted(other.rule) && mayOverlap(outline, other)) found.push(other.rule);
      }
      if (depth >= outline.longest) return;
      const ends = outline.front[depth];
      const children = ends?.isLiteral ? [node.literals.get(ends.head)] : node.literals.values();
      for (const child of children) if (child) visit(child, depth + 1);
      if (node.wildcard) visit(node.wildcard, depth + 1);
    };
    visit(this.#root, 0);
    budget.spend(looked / 2 + found.length);
    return found.sort((left, right) => left.position - right.position);
  }
}

function outlineOf(rule: Rule): Outline {
  const { segments, firstDeep, lastDeep } = rule.pattern;
  const shortest = fewestSegments(rule.pattern);
  if (firstDeep < 0) {
    // A final `*` may match nothing, which leaves it unknown which segment is the path's last.
    const front = segments.slice(0, shortest).map(endsOf);
    return {
      rule,
      front,
      back: shortest < segments.length ? [] : front.toReversed(),
      middle: [],
      shortest,
      longest: segments.length,
    };
  }
  const front = segments.slice(0, firstDeep).map(endsOf);
  const back = segments.slice(lastDeep + 1).map(endsOf);
  const middle = segments
    .slice(firstDeep, lastDeep)
    .flatMap((segment) => (segment.kind === 'deep' ? [] : endsOf(segment)));
  return { rule, front, back: back.reverse(), middle, shortest, longest: Number.POSITIVE_INFINITY };
}

function fewestSegments(pattern: Pattern): number {
  return pattern.segments.filter(({ kind }) => kind !== 'deep').length - (endsInBareStar(pattern) ? 1 : 0);
}

function endsOf(segment: Segment): Ends {
  const parts = partsOf(segment);
  const [head = '', tail = ''] = [parts[0], parts.at(-1)].map((part) =>
    part?.kind === 'text' ? foldCase(part.text) : '',
  );
  return { head, tail, isLiteral: segment.kind === 'literal' };
}

function hostsOverlap(one: string | null, other: string | null): boolean {
  if (one === null || other === null || one === other) return true;
  return (one[0] === '*' && other.endsWith(one.slice(1))) || (other[0] === '*' && one.endsWith(other.slice(1)));
}

function mayOverlap(one: Outline, other: Outline): boolean {
  if (one.shortest > other.longest || other.shortest > one.longest) return false;
  if (!agree(one.back, other.back) || !agree(one.front, other.front)) return false;
  if (!hasRoomFor(one, other.middle) || !hasRoomFor(other, one.middle)) return false;
  const { methods } = other.rule;
  return methods === null || (one.rule.methods?.some((method) => methods.includes(method)) ?? true);
}

function hasRoomFor({ front, longest }: Outline, middle: readonly Ends[]): boolean {
  return front.length < longest || middle.every((ends) => front.some((place) => mayBeSame(ends, place)));
}

function agree(ones: readonly Ends[], others: readonly Ends[]): boolean {
  for (let index = Math.min(ones.length, others.length) - 1; index >= 0; index--) {
    if (!mayBeSame(ones[index] as Ends, others[index] as Ends)) return false;
  }
  return true;
}

function mayBeSame(one: Ends, other: Ends): boolean {
  if (one.isLiteral && other.isLiteral) return one.head === other.head;
  return (
    (one.tail.endsWith(other.tail) || other.tail.endsWith(one.tail)) &&
    (one.head.startsWith(other.head) || other.head.startsWith(one.head))
  );
}
