import { expect, it } from 'vitest';
import { profiledKpi } from '../../engine/measure/profilers/index.js';

it('takes a KPI that is named just ms for a time, unless its unit says otherwise', () => {
  const profiled = (name, unit = '') => profiledKpi({ config: { measurement: {}, kpis: [{ name, unit }] } });
  expect([profiled('ms'), profiled('ms', 'messages'), profiled('score')]).toEqual(['ms', undefined, undefined]);
});
