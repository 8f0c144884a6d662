// Settings as points, in which each knob runs from 0 to 1.

import type { Knob, KnobValue, Range, Setting } from '../../engine/profile/knobs.js';
import { readNumber } from '../../engine/profile/values.js';

export interface Axis {
  /** Whether values that lie close together are alike. Named choices have no order. */
  isOrdered: boolean;
  /** How many values it has. */
  size: number;
  positionOf(value: KnobValue): number;
  /** The nearest value that the knob may take. */
  valueAt(position: number): KnobValue;
}

export type Point = readonly number[];

const within = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));

function rangeAxis({ min, max, whole, scale }: Range): Axis {
  const [stretch, unstretch] = scale === 'log' ? [Math.log, Math.exp] : [Number, Number];
  // Each whole value gets the same room, the first and last too.
  const margin = whole ? 0.5 : 0;
  const [low, high] = [stretch(min - margin), stretch(max + margin)];
  // Four digits of the range are more than a benchmark can tell apart, and still easy to read.
  const rounded = (value: number) => {
    const step = 10 ** (Math.floor(Math.log10(Math.min(max - min, scale === 'log' ? value : max - min))) - 3);
    return whole ? Math.round(value) : Number((Math.round(value / step) * step).toPrecision(15));
  };
  return {
    isOrdered: true,
    size: whole ? max - min + 1 : Number.POSITIVE_INFINITY,
    positionOf: (value) => within((stretch(Math.max(min - margin, Number(value))) - low) / (high - low), 0, 1),
    valueAt: (position) => within(rounded(unstretch(low + position * (high - low))), min, max) + 0,
  };
}

function choiceAxis(written: readonly string[]): Axis {
  const isOrdered = written.every((choice) => readNumber(choice) !== undefined);
  const choices = isOrdered ? written.toSorted((a, b) => Number(a) - Number(b)) : written;
  // A project may start with a value that is none of the choices.
  const indexOf = (value: KnobValue) =>
    isOrdered && !choices.includes(String(value))
      ? choices.filter((choice) => Number(choice) < Number(value)).length - 0.5
      : choices.indexOf(String(value));
  return {
    isOrdered,
    size: choices.length,
    positionOf: (value) => (indexOf(value) + 0.5) / choices.length,
    valueAt: (position) => choices[within(Math.floor(position * choices.length), 0, choices.length - 1)] ?? '',
  };
}

const valuesOf = ({ values }: Knob): KnobValue[] =>
  Array.isArray(values) ? values : Array.from({ length: values.max - values.min + 1 }, (_, step) => values.min + step);

export class Space {
  readonly axes: readonly Axis[];

  constructor(private readonly knobs: readonly Knob[]) {
    this.axes = knobs.map(({ values }) => (Array.isArray(values) ? choiceAxis(values) : rangeAxis(values)));
  }

  /** The same for equal settings. */
  idOf(setting: Setting): string {
    return this.knobs.map(({ name }) => setting[name]).join('\n');
  }

  pointOf(setting: Setting): Point {
    return this.knobs.map(({ name }, at) => this.axes[at]?.positionOf(setting[name] ?? '') ?? 0);
  }

  settingAt(point: Point): Setting {
    return Object.fromEntries(this.knobs.map(({ name }, at) => [name, this.axes[at]?.valueAt(point[at] ?? 0) ?? '']));
  }

  /** Every setting, unless there are more than `most`. */
  all(most: number): Setting[] | undefined {
    if (this.axes.reduce((count, { size }) => count * size, 1) > most) return undefined;
    const withEach = (settings: Setting[], knob: Knob) =>
      settings.flatMap((setting) => valuesOf(knob).map((value) => ({ ...setting, [knob.name]: value })));
    return this.knobs.reduce(withEach, [{}]);
  }
}
