import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type uPlot from 'uplot';
import type { KpiResult } from '../../engine/trail/history/views.js';
import { toneOf } from './parts.js';
import { plotOf } from './plot.js';
import type { Point } from './points.js';

export interface Series extends Pick<KpiResult, 'name' | 'unit' | 'direction' | 'observational'> {
  gain: number | null;
  figure: string;
  move: string;
  points: Point[];
}

/** What the legend calls the three kinds of point. */
type Names = Record<Point['kind'], string>;

function Chart({ series: { name, points }, step }: { series: Series; step: string }) {
  const [holder, plot] = [useRef<HTMLButtonElement>(null), useRef<uPlot>()];
  const [at, setAt] = useState<number | null>(null);
  useLayoutEffect(() => {
    const element = holder.current;
    if (!element) return;
    const made = plotOf(element, points, setAt);
    plot.current = made;
    const resizing = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: made.height }));
    const [scheme, repaint] = [matchMedia('(prefers-color-scheme: dark)'), () => made.redraw(false, true)];
    resizing.observe(element);
    scheme.addEventListener('change', repaint);
    document.addEventListener('kaizen-theme', repaint);
    return () => {
      resizing.disconnect();
      scheme.removeEventListener('change', repaint);
      document.removeEventListener('kaizen-theme', repaint);
      made.destroy();
    };
  }, [JSON.stringify(points)]);
  const cursor = () => plot.current?.cursor.idx ?? -1;
  function onKeyDown(event: KeyboardEvent) {
    const wanted = { ArrowLeft: cursor() - 1, ArrowRight: cursor() + 1, Home: 0, End: points.length }[event.key];
    if (wanted === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(points.length - 1, wanted));
    plot.current?.setCursor({ left: plot.current.valToPos(index, 'x'), top: 0 });
  }
  function open({ detail: clicks, clientX }: MouseEvent) {
    // A chart that was drawn under a resting pointer has no cursor yet.
    if (clicks > 0)
      plot.current?.setCursor({ left: Math.max(0, clientX - plot.current.over.getBoundingClientRect().left), top: 0 });
    const href = points[cursor()]?.href;
    if (href) location.hash = href;
  }
  const label = `Chart of ${name} by ${step}. The arrow keys choose a point, and Enter opens it.`;
  return (
    <>
      <button type="button" class="plot" ref={holder} aria-label={label} onKeyDown={onKeyDown} onClick={open} />
      <p class="readout" aria-live="polite">
        {points[at ?? -1]?.text ?? <span class="muted">Choose a point to open its {step}.</span>}
      </p>
    </>
  );
}

function Legend({ points, names }: { points: Point[]; names: Names }) {
  const has = (kind: Point['kind']) => points.some((point) => point.kind === kind && point.value !== null);
  const keys = {
    neutral: names.neutral,
    kept: has('kept') && names.kept,
    reverted: has('reverted') && names.reverted,
    best: 'best so far',
    interval: points.some(({ interval }) => interval) && '95% interval',
    marked: points.some(({ marked }) => marked) && 'measurer changed',
  };
  return (
    <ul class="legend">
      {Object.entries(keys).map(
        ([key, text]) =>
          text && (
            <li key={key} class={key}>
              {text}
            </li>
          ),
      )}
    </ul>
  );
}

/** A tile for each KPI, and the chart of the chosen one. `lead` is shown first. */
export function KpiCharts({ all, lead, step, names }: { all: Series[]; lead?: string; step: string; names: Names }) {
  const [chosen, choose] = useState(lead);
  const series = all.find(({ name }) => name === chosen) ?? all[0];
  if (!series) return <p class="card empty">Nothing was measured yet.</p>;
  const { name, unit, direction, observational, points } = series;
  const about = [
    unit,
    direction && `${direction === 'minimize' ? 'lower' : 'higher'} is better`,
    observational && 'only observed',
  ];
  return (
    <section class="card charts" aria-label="KPIs">
      <div class="kpis">
        {all.map((each) => (
          <button type="button" key={each.name} aria-pressed={each === series} onClick={() => choose(each.name)}>
            <span class="name">{each.name}</span>
            <span class={`figure ${toneOf(each.gain)}`}>{each.figure}</span>
            <span class="muted">{each.move}</span>
          </button>
        ))}
      </div>
      <div class="chart">
        <div class="spread">
          <h3>
            {name} <span class="muted">{about.filter(Boolean).join(' · ')}</span>
          </h3>
          <Legend points={points} names={names} />
        </div>
        {points.some(({ value }) => value !== null) ? (
          <Chart series={series} step={step} />
        ) : (
          <p class="empty">No values were recorded.</p>
        )}
      </div>
    </section>
  );
}
