import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { BOX, type Drawing, type Placed } from './layout.ts';
import { relatives } from './parts.ts';
import { useViewport } from './viewport.ts';

const LONGEST_NAME = 28;

interface GraphProps {
  readonly drawing: Drawing;
  readonly focus: string | undefined;
  readonly selected: string | undefined;
  readonly failing: ReadonlySet<string>;
  onSelect(id: string | undefined): void;
  onOpen(id: string): void;
}

/** Left and right follow an edge, and up and down stay in the column. */
function neighbour({ boxes }: Drawing, from: Placed, key: string): Placed | undefined {
  const isCandidate: Record<string, (box: Placed) => boolean> = {
    ArrowLeft: ({ id }) => from.parents.includes(id),
    ArrowRight: ({ parents }) => parents.includes(from.id),
    ArrowUp: ({ x, y }) => x === from.x && y < from.y,
    ArrowDown: ({ x, y }) => x === from.x && y > from.y,
  };
  const distance = ({ x, y }: Placed): number => Math.hypot(x - from.x, y - from.y);
  return boxes.filter((box) => isCandidate[key]?.(box)).sort((left, right) => distance(left) - distance(right))[0];
}

export function GraphView({ drawing, focus, selected, failing, onSelect, onOpen }: GraphProps): VNode {
  const { boxes, edges, width, height } = drawing;
  const { frame, zoom, zoomBy, fit, onWheel, onPointerMove } = useViewport(
    drawing,
    boxes.find(({ id }) => id === focus),
  );
  const lit = useMemo(() => (selected ? relatives(boxes, selected) : undefined), [boxes, selected]);
  const stop = selected ?? focus ?? boxes[0]?.id;

  function onKeyDown(event: KeyboardEvent, box: Placed): void {
    const next = neighbour(drawing, box, event.key);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (next) frame.current?.querySelectorAll<SVGElement>('.box')[boxes.indexOf(next)]?.focus();
    else if (event.key === 'Enter' || event.key === ' ') onOpen(box.id);
    else if (event.key === 'Escape') onSelect(undefined);
    else if (['+', '=', '-'].includes(event.key)) zoomBy(event.key === '-' ? 0.8 : 1.25);
    else if (!event.key.startsWith('Arrow')) return;
    event.preventDefault();
  }

  return (
    <div class="card graph">
      <div class="frame" ref={frame} onWheel={onWheel} onPointerMove={onPointerMove}>
        {/* biome-ignore lint/a11y/useSemanticElements: SVG has none */}
        <svg
          viewBox={`0 0 ${width} ${height}`}
          width={width * zoom}
          height={height * zoom}
          role="group"
          aria-label="Lineage graph"
        >
          {edges.map(({ from, to, path }) => (
            <path
              key={`${from} ${to}`}
              d={path}
              class={!lit ? 'edge' : lit.has(from) && lit.has(to) ? 'edge lit' : 'edge dim'}
            />
          ))}
          {boxes.map((box) => {
            const { id, name, kind, form, x, y } = box;
            const marks = [
              kind,
              lit && !lit.has(id) && 'dim',
              id === (selected ?? focus) && 'selected',
              failing.has(id) && 'failing',
            ];
            const about = failing.has(id) ? `${form} · failing` : form;
            return (
              // biome-ignore lint/a11y/useSemanticElements: SVG has none
              <g
                key={id}
                class={['box', ...marks].filter(Boolean).join(' ')}
                transform={`translate(${x} ${y})`}
                role="button"
                aria-label={`${name}, ${about}`}
                tabindex={id === stop ? 0 : -1}
                onFocus={() => onSelect(id)}
                onClick={() => (kind === 'folder' ? onOpen(id) : onSelect(id))}
                onDblClick={() => onOpen(id)}
                onKeyDown={(event) => onKeyDown(event, box)}
              >
                <title>{name}</title>
                <rect width={BOX.width} height={BOX.height} rx={7} />
                <circle cx={13} cy={15} r={4} />
                <text x={23} y={19}>
                  {name.length > LONGEST_NAME ? `${name.slice(0, 13)}…${name.slice(14 - LONGEST_NAME)}` : name}
                </text>
                <text x={23} y={33} class="form">
                  {about}
                </text>
              </g>
            );
          })}
        </svg>
      </div>
      <div class="zoom">
        <button type="button" aria-label="Zoom out" onClick={() => zoomBy(0.8)}>
          −
        </button>
        <button type="button" aria-label="Zoom in" onClick={() => zoomBy(1.25)}>
          +
        </button>
        <button type="button" onClick={fit}>
          Fit
        </button>
      </div>
    </div>
  );
}
