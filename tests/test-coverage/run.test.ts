import { expect, test } from 'vitest';
import { runSteps } from '../measure/tools.js';
import { adding, DISCOUNT, PLAIN_FLAGS, plainShop } from './shop.js';

test('only the tests that notice broken code are kept', async () => {
  const project = plainShop();
  const { code, json, stderr } = await runSteps(
    project,
    'test-coverage',
    [
      adding(`test('runs', () => { discount(50, true); });`),
      adding(`test('is a number', () => assert.equal(typeof discount(50, true), 'number'));`),
      adding(DISCOUNT),
      'sed -i.bak /shown/d src/price.js; rm src/price.js.bak',
      'sed -i.bak s/50/60/ test/new.test.js; rm test/new.test.js.bak',
    ],
    ...PLAIN_FLAGS,
  );
  const trail = project.trail();
  expect(code, stderr).toBe(0);
  expect(trail.reasons()).toEqual(['asserts_nothing', 'weak_test', 'improved', 'out_of_scope', 'test_changed']);
  expect(trail.decision(2).reasoning).toMatch(/still pass when src\/price\.js:\d+ has/);
  expect([json.baseline.line_coverage, json.current.line_coverage]).toEqual([46.6667, 80]);
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('test/new.test.js');
  expect(project.git('status', '--porcelain', '--ignored')).not.toMatch(/coverage|src|test/);
});
