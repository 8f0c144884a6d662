import { unitAt } from '../output/units.js';
import { type Format, figure, inMs } from './format.js';

/** `[{"name": "parse", "unit": "ms", "value": 41.7}]`, which benchmark services take from any harness. */
export const list: Format = {
  name: 'a list of {name, unit, value}',
  json({ name, unit, value }) {
    if (typeof name !== 'string' || typeof unit !== 'string' || value === undefined) return [];
    const isTime = !Number.isNaN(inMs(1, unit));
    return [
      isTime
        ? { name, ms: inMs(value, unit) }
        : { name, amount: { number: figure(value), unit: unitAt(unit) ?? unit } },
    ];
  },
};
