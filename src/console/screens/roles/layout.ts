import { graphlib, layout } from '@dagrejs/dagre';
import type { Inheritance } from '../../../admin/roles/schemas.ts';

export interface Drawing {
  readonly width: number;
  readonly height: number;
  /** `x` and `y` are the centre. */
  readonly nodes: readonly { name: string; x: number; y: number; width: number; height: number }[];
  readonly edges: readonly (Inheritance & { path: string })[];
}

interface Point {
  readonly x: number;
  readonly y: number;
}

const NODE_HEIGHT = 34;
const MAX_NODE_WIDTH = 240;

/** Higher roles on the left. This module is loaded only when there is a graph to draw. */
export function layOut(links: readonly Inheritance[]): Drawing {
  const graph = new graphlib.Graph().setGraph({ rankdir: 'LR', nodesep: 16, ranksep: 56, marginx: 6, marginy: 6 });
  // The library keeps nodes in plain objects, where a role named `constructor` would not be safe.
  const names = [...new Set(links.flatMap(({ higher, lower }) => [higher, lower]))];
  const keyOf = (name: string): string => `n${names.indexOf(name)}`;
  for (const name of names) graph.setNode(keyOf(name), { width: widthOf(name), height: NODE_HEIGHT });
  for (const { higher, lower } of links) graph.setEdge(keyOf(higher), keyOf(lower), {});
  layout(graph);
  const nodes = names.map((name) => ({ ...graph.node(keyOf(name)), name }));
  const edges = links.map((link) => {
    const [from, to] = [graph.node(keyOf(link.higher)), graph.node(keyOf(link.lower))];
    const bends: Point[] = graph.edge(keyOf(link.higher), keyOf(link.lower)).points.slice(2, -2);
    return {
      ...link,
      path: curveThrough([
        { x: from.x + from.width / 2, y: from.y },
        ...bends,
        { x: to.x - to.width / 2 - 2, y: to.y },
      ]),
    };
  });
  return { width: graph.graph().width ?? 0, height: graph.graph().height ?? 0, nodes, edges };
}

/** In a monospaced font, where a CJK character takes two places. */
function widthOf(name: string): number {
  const places = name.length + (name.match(/[\u2e80-\uffff]/g)?.length ?? 0);
  return Math.min(MAX_NODE_WIDTH, places * 8 + 28);
}

function curveThrough(points: readonly Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    return last ? `C${(last.x + x) / 2} ${last.y} ${(last.x + x) / 2} ${y} ${x} ${y}` : `M${x} ${y}`;
  });
  return steps.join(' ');
}
