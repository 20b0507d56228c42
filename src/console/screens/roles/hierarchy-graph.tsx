import type { VNode } from 'preact';
import type { Inheritance } from '../../../admin/roles/schemas.ts';
import { useLoaded } from '../../api/use-loaded.ts';
import { Await } from '../../ui/states.tsx';

interface GraphProps {
  readonly links: readonly Inheritance[];
  readonly chosen: string | null;
  readonly onChoose: (role: string | null) => void;
}

export function HierarchyGraph({ links, chosen, onChoose }: GraphProps): VNode {
  const drawing = useLoaded(async () => (await import('./layout.ts')).layOut(links), [JSON.stringify(links)]);
  const held = new Set(chosen === null ? [] : [chosen]);
  for (const role of held) for (const { higher, lower } of links) if (higher === role) held.add(lower);
  return (
    <Await loaded={drawing}>
      {({ width, height, nodes, edges }) => (
        <div class="graph-frame">
          <div class="graph" style={{ width: `${width}px`, height: `${height}px` }}>
            <svg width={width} height={height} aria-hidden="true">
              {['arrow', 'arrow-held'].map((id) => (
                <marker
                  key={id}
                  id={id}
                  viewBox="0 0 8 8"
                  refX="7"
                  refY="4"
                  markerWidth="9"
                  markerHeight="9"
                  markerUnits="userSpaceOnUse"
                  orient="auto"
                >
                  <polygon points="0,0 8,4 0,8" />
                </marker>
              ))}
              {edges.map(({ higher, path }) => (
                <path
                  key={path}
                  d={path}
                  class={held.has(higher) ? 'held' : undefined}
                  marker-end={held.has(higher) ? 'url(#arrow-held)' : 'url(#arrow)'}
                />
              ))}
            </svg>
            {nodes.map(({ name, x, y, ...size }) => (
              <button
                key={name}
                type="button"
                class={held.has(name) ? 'clipped held' : 'clipped'}
                title={name}
                aria-pressed={name === chosen}
                style={{ left: `${x}px`, top: `${y}px`, width: `${size.width}px`, height: `${size.height}px` }}
                onClick={() => onChoose(name === chosen ? null : name)}
              >
                {name}
              </button>
            ))}
          </div>
        </div>
      )}
    </Await>
  );
}
