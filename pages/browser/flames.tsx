import flamegraph from 'd3-flame-graph';
import { select } from 'd3-selection';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { FlameView, RunView } from '../../engine/trail/history/views.js';
import { Section } from './parts.js';

interface Box {
  name: string;
  place: string;
  isInScope: boolean;
  value: number;
  children: Box[];
}

const ROW_PIXELS = 22;
const MOST_SPOTS = 5;

function treeOf({ functions, boxes }: FlameView): Box {
  const root: Box = { name: 'all', place: '', isInScope: false, value: 100, children: [] };
  const callers = [root];
  for (const [depth, index, value] of boxes) {
    const [name = '', place = '', isInScope = false] = functions[index] ?? [];
    const box = { name, place, isInScope, value, children: [] };
    callers[depth]?.children.push(box);
    callers[depth + 1] = box;
  }
  return root;
}

const describe = ({ name, place, value }: Box): string => `${name}${place && `, ${place}`}: ${value.toFixed(1)}%`;

function draw(holder: HTMLDivElement, flame: FlameView, point: (text: string) => void): void {
  const show = ({ data }: { data: Box }) => point(describe(data));
  const chart = flamegraph<Box>()
    .width(holder.clientWidth)
    .cellHeight(ROW_PIXELS)
    .minFrameSize(1)
    .transitionDuration(0)
    .inverted(true)
    // By name, so that a function has the same place before and after.
    .sort(true)
    .label(({ data }) => describe(data))
    .setColorMapper(({ data }) => `var(--flame-${data.isInScope ? 'scope' : 'other'})`)
    .onHover(show)
    .onClick(show);
  holder.replaceChildren();
  select(holder).datum(treeOf(flame)).call(chart);
}

function Flame({ title, flame }: { title: string; flame: FlameView }) {
  const holder = useRef<HTMLDivElement>(null);
  const [pointed, setPointed] = useState('Choose a box to zoom in, and the top one to zoom out.');
  // A stored profile never changes, so a refresh of the page's data keeps the zoom.
  useEffect(() => {
    const element = holder.current;
    if (!element) return undefined;
    let width = 0;
    const observer = new ResizeObserver(() => {
      if (element.clientWidth !== width) draw(element, flame, setPointed);
      width = element.clientWidth;
    });
    observer.observe(element.parentElement ?? element);
    return () => observer.disconnect();
  }, []);
  return (
    <figure class="card padded flame" aria-label={title}>
      <figcaption>
        <b>{title}</b> <span class="muted">{flame.in_scope_percent}% of the time is in scope</span>
      </figcaption>
      <div class="boxes" ref={holder} role="img" aria-label="Flame graph. The list below has its hot spots." />
      <p class="muted">{pointed}</p>
      <ol>
        {flame.hot_spots.slice(0, MOST_SPOTS).map(({ file, line, function: name, value }, index) => (
          <li key={index}>
            <b>{value.toFixed(1)}%</b>
            <span>
              {name} <span class="muted">{`${file}:${line}`}</span>
            </span>
          </li>
        ))}
      </ol>
    </figure>
  );
}

export function Flames({ view: { flames, run } }: { view: RunView }) {
  if (!flames) return null;
  const { before, after } = flames;
  return (
    <Section title="Where the time goes">
      <div class="flames" key={run.ref}>
        <Flame title={after ? 'Before' : 'At the start'} flame={before} />
        {after && <Flame key={after.iteration} title={`After iteration ${after.iteration}`} flame={after} />}
      </div>
      <p class="muted flames-key">
        A box lies below its caller, and orange ones are in scope. Its width is its share of that profile’s time, so the
        graphs show where time goes and not how much was saved.
      </p>
    </Section>
  );
}
