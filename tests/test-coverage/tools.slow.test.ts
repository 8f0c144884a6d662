import { describe, expect, test } from 'vitest';
import { measure } from '../measure/tools.js';
import { shop } from './shop.js';

describe('real tools', () => {
  test.each(['lcovonly', 'cobertura', 'json'])('c8 as %s gives the same lines and gaps', async (reporter) => {
    const command = `node_modules/.bin/c8 --reporter=${reporter} node test/total.test.js`;
    const { kpis, hot_spots } = await measure(shop({}), 'test-coverage', command);
    expect(kpis).toEqual({ line_coverage: 46.6667, branch_coverage: 100, covered_lines: 7, covered_branches: 2 });
    expect(hot_spots.map(({ file, note }) => `${file} ${note}`)).toEqual([
      'src/price.js lines 7-11 never run',
      'src/price.js lines 13-15 never run',
    ]);
  });

  test("Vitest's own figures, with no flag and nothing left in the project", async () => {
    const project = shop({ test: 'vitest' }, 'vitest');
    const { kpis } = await measure(project, 'test-coverage');
    expect(kpis).toEqual({ line_coverage: 37.5, branch_coverage: 0, covered_lines: 3, covered_branches: 0 });
    expect(project.has('coverage')).toBe(false);
  });

  test('a script that only prints a table is asked for a report', async () => {
    const project = shop({ coverage: 'c8 --reporter=text node test/total.test.js' });
    expect((await measure(project, 'test-coverage')).kpis.covered_lines).toBe(7);
  });
});
