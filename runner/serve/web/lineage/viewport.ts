import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { BOX, type Drawing, type Placed } from './layout.ts';

const ZOOM = { least: 0.25, legible: 0.75, most: 2 };

export interface Viewport {
  readonly frame: RefObject<HTMLDivElement | null>;
  readonly zoom: number;
  zoomBy(factor: number): void;
  fit(): void;
  onWheel(event: WheelEvent): void;
  onPointerMove(event: PointerEvent): void;
}

/** Zooming and dragging, in a frame that scrolls as any other does. It opens at a size that can be read. */
export function useViewport(drawing: Drawing, centre: Placed | undefined): Viewport {
  const frame = useRef<HTMLDivElement>(null);
  /** The point `x`, `y` of the drawing is to be at `left`, `top` of the frame. */
  const [view, setView] = useState({ zoom: 1, x: 0, y: 0, left: 0, top: 0 });
  const size = () => ({ width: frame.current?.clientWidth ?? 0, height: frame.current?.clientHeight ?? 0 });

  useLayoutEffect(() => {
    const { width, height } = size();
    const zoom = Math.min(1, Math.max(ZOOM.legible, width / drawing.width));

    const { x, y } = centre ?? { x: 0, y: drawing.boxes[0]?.y ?? 0 };
    setView({ zoom, x: x + BOX.width / 2, y: y + BOX.height / 2, left: width / 2, top: height / 2 });
  }, [drawing]);
  useLayoutEffect(() => frame.current?.scrollTo(view.x * view.zoom - view.left, view.y * view.zoom - view.top), [view]);

  function zoomBy(factor: number, left = size().width / 2, top = size().height / 2): void {
    const [outer, inner] = [
      frame.current?.getBoundingClientRect(),
      frame.current?.firstElementChild?.getBoundingClientRect(),
    ];
    if (!outer || !inner) return;
    const zoom = Math.min(ZOOM.most, Math.max(ZOOM.least, view.zoom * factor));
    setView({
      zoom,
      x: (left + outer.left - inner.left) / view.zoom,
      y: (top + outer.top - inner.top) / view.zoom,
      left,
      top,
    });
  }

  return {
    frame,
    zoom: view.zoom,
    zoomBy,
    fit: () => zoomBy(Math.min(1, size().width / drawing.width, size().height / drawing.height) / view.zoom),
    onWheel(event) {
      const outer = frame.current?.getBoundingClientRect();
      if (!outer || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      zoomBy(
        Math.exp(-Math.max(-25, Math.min(25, event.deltaY)) / 100),
        event.clientX - outer.left,
        event.clientY - outer.top,
      );
    },
    onPointerMove({ pointerType, buttons, movementX, movementY }) {
      if (pointerType === 'mouse' && buttons === 1) frame.current?.scrollBy(-movementX, -movementY);
    },
  };
}
