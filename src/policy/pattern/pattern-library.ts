import { remember } from '../../base/remember.ts';
import { type Pattern, parsePattern, type SegmentCache } from './pattern.ts';
import { PatternTrie } from './pattern-trie.ts';

const SPARE_PATTERNS = 1000;

/**
 * Parsed patterns and their trie: most of a policy's memory, and of the time to compile it. It only grows, and
 * knows nothing of rules, so the next revision can add to it while this one is still deciding.
 */
export class PatternLibrary {
  readonly trie = new PatternTrie();
  readonly #segments: SegmentCache = new Map();
  readonly #patterns = new Map<string, Pattern>();
  #parses = 0;

  /** Throws for a bad pattern. */
  parse(source: string): Pattern {
    return remember(this.#patterns, source, () => {
      this.#parses++;
      return parsePattern(source, this.#segments);
    });
  }

  /** False once it holds mostly what a policy of this many rules has stopped using. */
  isWorthKeepingFor(rules: number): boolean {
    return this.#parses <= rules * 1.5 + SPARE_PATTERNS;
  }
}
