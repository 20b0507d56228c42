import type { Meter } from '../work-budget.ts';
import { GlobSieve } from './glob-sieve.ts';
import type { Path } from './path.ts';
import { endsInBareStar, type Pattern } from './pattern.ts';
import type { Segment } from './segment.ts';

const NO_SLOT = -1;
const WORK_PER_NODE = 4;

class TrieNode {
  // Most nodes have one literal child, and a Map for each would triple the memory of a large policy.
  onlyText: string | null = null;
  onlyChild: TrieNode | null = null;
  literals: Map<string, TrieNode> | null = null;
  any: TrieNode | null = null;
  globs: GlobSieve<TrieNode> | null = null;
  deep: TrieNode | null = null;
  /** Numbers the nodes where a pattern ends. */
  slot = NO_SLOT;
  /** For a `**` node, the last walk that entered it. */
  enteredBy = 0;
}

/**
 * Narrows all patterns to the few that may match a path, in any letter case and with or without its
 * trailing slash. It only filters: `matchPattern` has the last word, so the two cannot disagree on a match.
 */
export class PatternTrie {
  readonly #root = new TrieNode();
  #walks = 0;
  #slots = 0;

  /** Returns the slots that `candidates` will offer for the pattern's paths. Patterns that are alike share theirs. */
  add(pattern: Pattern): number[] {
    let parent = this.#root;
    let node = this.#root;
    for (const segment of pattern.segments) {
      parent = node;
      node = childFor(node, segment);
    }
    return (endsInBareStar(pattern) ? [node, parent] : [node]).map((end) => {
      if (end.slot === NO_SLOT) end.slot = this.#slots++;
      return end.slot;
    });
  }

  candidates(path: Path, meter: Meter): number[] {
    const found: number[] = [];
    this.#walks++;
    this.#visit(this.#root, path.folded, 0, found, meter);
    return found;
  }

  #visit(node: TrieNode, segments: readonly string[], depth: number, found: number[], meter: Meter): void {
    meter.spend(WORK_PER_NODE);
    // Depths reach a node in rising order, so the first entry to a `**` covers all later ones. That
    // visits each node at most once for each depth, whatever the patterns.
    const { deep } = node;
    if (deep !== null && deep.enteredBy !== this.#walks) {
      deep.enteredBy = this.#walks;
      for (let next = depth; next <= segments.length; next++) this.#visit(deep, segments, next, found, meter);
    }
    if (depth === segments.length) {
      if (node.slot !== NO_SLOT) found.push(node.slot);
      return;
    }
    const segment = segments[depth] as string;
    const literal = node.onlyText === segment ? node.onlyChild : node.literals?.get(segment);
    if (literal) this.#visit(literal, segments, depth + 1, found, meter);
    if (node.any !== null) this.#visit(node.any, segments, depth + 1, found, meter);
    if (node.globs !== null) {
      const children: TrieNode[] = [];
      node.globs.collect(segment, children, meter);
      for (const child of children) this.#visit(child, segments, depth + 1, found, meter);
    }
  }
}

function childFor(node: TrieNode, segment: Segment): TrieNode {
  switch (segment.kind) {
    case 'deep':
      node.deep ??= new TrieNode();
      return node.deep;
    case 'any':
      node.any ??= new TrieNode();
      return node.any;
    case 'glob':
      node.globs ??= new GlobSieve();
      return node.globs.ensure(segment.glob, () => new TrieNode());
    case 'literal':
      return literalChild(node, segment.folded);
  }
}

function literalChild(node: TrieNode, text: string): TrieNode {
  node.onlyText ??= text;
  if (node.onlyText === text) {
    node.onlyChild ??= new TrieNode();
    return node.onlyChild;
  }
  node.literals ??= new Map();
  const child = node.literals.get(text) ?? new TrieNode();
  node.literals.set(text, child);
  return child;
}
