import { useEffect, useRef, useState } from 'preact/hooks';
import type { Rule } from '../../../admin/rules/schemas.ts';

/** A rule that has been picked up, and the index of the row whose place it would take. */
export interface Carry {
  readonly rule: Rule;
  readonly to: number;
  /** Where the pointer is, when it is dragged. */
  readonly pointer?: { readonly x: number; readonly y: number };
}

interface ReorderParts {
  readonly rules: readonly Rule[];
  readonly indexAt: (pageY: number) => number | undefined;
  readonly reveal: (index: number) => void;
  readonly onDrop: (rule: Rule, position: number) => void;
}

export interface HandleEvents {
  readonly onKeyDown: (event: KeyboardEvent) => void;
  readonly onPointerDown: (event: PointerEvent) => void;
  readonly onPointerMove: (event: PointerEvent) => void;
  readonly onPointerUp: () => void;
  readonly onPointerCancel: () => void;
  readonly onBlur: () => void;
}

const STEPS: Readonly<Record<string, number>> = {
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};
/** Within this many pixels of the window's edge, a drag scrolls the page. */
const EDGE = 80;

/** Pointer events rather than HTML's drag and drop, which a touch screen lacks and a recycled row would end. */
export function useReorder({
  rules,
  indexAt,
  reveal,
  onDrop,
}: ReorderParts): [Carry | null, (rule: Rule, index: number) => HandleEvents] {
  const [, redraw] = useState({});
  // Read by events that come faster than renders.
  const held = useRef<Carry | null>(null);
  function hold(carry: Carry | null): void {
    held.current = carry;
    redraw({});
  }
  function dragTo(pointer: NonNullable<Carry['pointer']>): void {
    if (held.current?.pointer) hold({ ...held.current, pointer, to: indexAt(pointer.y + scrollY) ?? held.current.to });
  }
  function drop(): void {
    const carry = held.current;
    const target = carry && rules[carry.to];
    hold(null);
    if (carry && target && target.id !== carry.rule.id) onDrop(carry.rule, target.position);
  }

  const dragging = held.current?.pointer !== undefined;
  useEffect(() => {
    if (!dragging) return;
    let frame = requestAnimationFrame(function scrollAtEdge() {
      const pointer = held.current?.pointer;
      if (!pointer) return;
      const beyond = Math.min(0, pointer.y - EDGE) + Math.max(0, pointer.y - innerHeight + EDGE);
      if (beyond !== 0) {
        scrollBy(0, beyond / 3);
        dragTo(pointer);
      }
      frame = requestAnimationFrame(scrollAtEdge);
    });
    return () => cancelAnimationFrame(frame);
  }, [dragging]);

  const handleOf = (rule: Rule, index: number): HandleEvents => ({
    onKeyDown(event) {
      const carry = held.current;
      const step = STEPS[event.key];
      if (event.key === ' ' || event.key === 'Enter') {
        if (carry) drop();
        else hold({ rule, to: index });
      } else if (carry && event.key === 'Escape') {
        hold(null);
        reveal(index);
      } else if (carry && step !== undefined) {
        const to = Math.max(0, Math.min(rules.length - 1, carry.to + step));
        hold({ rule, to });
        reveal(to);
      } else return;
      event.preventDefault();
    },
    onPointerDown({ button, currentTarget, pointerId, clientX: x, clientY: y }) {
      if (button !== 0) return;
      (currentTarget as HTMLElement).setPointerCapture(pointerId);
      hold({ rule, to: index, pointer: { x, y } });
    },
    onPointerMove: ({ clientX: x, clientY: y }) => dragTo({ x, y }),
    onPointerUp: drop,
    onPointerCancel: () => hold(null),
    // Pressing another rule's handle takes the focus after it has picked that rule up.
    onBlur: () => held.current?.rule.id === rule.id && hold(null),
  });
  return [held.current, handleOf];
}
