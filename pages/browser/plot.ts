import uPlot from 'uplot';
import { formatNumber } from '../../engine/trail/history/words.js';
import type { Point } from './points.js';

const HEIGHT = 250;
const FONT = '12px system-ui, sans-serif';
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000];

const colour = (name: string) => () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

function rangeOf(points: Point[]): [number, number] {
  const all = points
    .flatMap(({ value, start, best, interval }) => [value ?? [], start ?? [], best ?? [], interval ?? []])
    .flat();
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const margin = (high - low || Math.abs(high) || 1) * 0.12;
  return [low - margin, high + margin];
}

/** Draws each run from start to end, noise intervals as whiskers, and a change of the measurer as a dashed line. */
function drawMarks(plot: uPlot, points: Point[]): void {
  const { ctx, bbox } = plot;
  const unit = devicePixelRatio;
  const line = (x1: number, y1: number, x2: number, y2: number) => ctx.stroke(new Path2D(`M${x1} ${y1}L${x2} ${y2}`));
  ctx.save();
  ctx.lineWidth = 1.5 * unit;
  for (const [index, { interval, marked, start, value }] of points.entries()) {
    const x = plot.valToPos(index, 'x', true);
    ctx.setLineDash([]);
    ctx.strokeStyle = colour('line')();
    if (start !== undefined) line(x, plot.valToPos(start, 'y', true), x, plot.valToPos(value ?? start, 'y', true));
    ctx.strokeStyle = colour('info')();
    const ends = (interval ?? []).map((value) => plot.valToPos(value, 'y', true));
    for (const y of ends) line(x - 5 * unit, y, x + 5 * unit, y);
    if (interval) line(x, Math.min(...ends), x, Math.max(...ends));
    if (!marked) continue;
    const between = plot.valToPos(index - 0.5, 'x', true);
    ctx.strokeStyle = colour('warn')();
    ctx.setLineDash([4 * unit, 4 * unit]);
    line(between, bbox.top, between, bbox.top + bbox.height);
  }
  ctx.restore();
}

export function plotOf(holder: HTMLElement, points: Point[], onCursor: (index: number | null) => void): uPlot {
  const size = points.length > 60 ? 6 : 10;
  const dots = (stroke: string, fill: string, across = size): uPlot.Series => ({
    paths: () => null,
    points: { show: true, size: across, width: 2, stroke: colour(stroke), fill: colour(fill) },
  });
  const ofKind = (kind: Point['kind']) => points.map((point) => (point.kind === kind ? point.value : null));
  const axis = { stroke: colour('muted'), font: FONT, ticks: { show: false } };
  const options: uPlot.Options = {
    width: holder.clientWidth,
    height: HEIGHT,
    padding: [8, 8, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
    scales: { x: { time: false, range: [-0.4, points.length - 0.6] }, y: { range: rangeOf(points) } },
    axes: [
      {
        ...axis,
        size: 28,
        space: 40,
        grid: { show: false },
        incrs: WHOLE_STEPS,
        values: (_, ticks) => ticks.map((tick) => points[tick]?.label ?? ''),
      },
      {
        ...axis,
        grid: { stroke: colour('line'), width: 1 },
        space: 40,
        values: (_, ticks) => ticks.map((tick, index) => formatNumber(tick, ticks[index + 1] ?? ticks[index - 1])),
        size: (_, labels) => 14 + 7.5 * Math.max(2, ...(labels ?? []).map((label) => label.length)),
      },
    ],
    series: [
      {},
      { stroke: colour('good'), width: 2, paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: false } },
      dots('muted', 'muted', size - 2),
      dots('bad', 'card'),
      dots('good', 'good'),
    ],
    hooks: { drawAxes: [(plot) => drawMarks(plot, points)], setCursor: [(plot) => onCursor(plot.cursor.idx ?? null)] },
  };
  const neutral = ofKind('neutral').map((value, index) => points[index]?.start ?? value);
  const [steps, best] = [points.map((_, index) => index), points.map((point) => point.best)];
  return new uPlot(options, [steps, best, neutral, ofKind('reverted'), ofKind('kept')], holder);
}
