import { expect, test } from 'vitest';
import { runSteps } from '../measure/tools.js';
import { adding, DISCOUNT, PLAIN_FLAGS, plainShop, shop, TESTS } from './shop.js';

test('a good test does not carry a weak one, and the text of the source is not its behaviour', async () => {
  const project = plainShop();
  const source = `(await import('node:fs')).readFileSync('src/price.js', 'utf8')`;
  await runSteps(
    project,
    'test-coverage',
    [
      adding(`${DISCOUNT}\ntest('has a label', () => assert.notEqual(label('tea', 2), ''));`),
      adding(`const text = ${source};
test('pins', () => { label('tea', 2); assert.equal(text, ${JSON.stringify(project.read('src/price.js'))}); });`),
      'echo "// more" >> src/price.js',
    ],
    ...PLAIN_FLAGS,
    '--scope',
    'src',
  );
  const trail = project.trail();
  expect(trail.reasons()).toEqual(['weak_test', 'weak_test', 'immutable']);
  expect(trail.decision(1).reasoning).toMatch(/price\.js:1[34] has/);
  expect(trail.decision(2).reasoning).toContain('they check its text');
});

test("with c8's report, a good test is kept, and the report stays out of the project", async () => {
  const project = shop({});
  const flags = ['--measure', `node_modules/.bin/c8 ${TESTS}`, '--guard', TESTS];
  const { code, json, stderr } = await runSteps(project, 'test-coverage', [adding(DISCOUNT)], ...flags);
  expect(code, stderr).toBe(0);
  expect([json.baseline.line_coverage, json.current.line_coverage]).toEqual([46.6667, 80]);
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('test/new.test.js');
  expect(project.git('status', '--porcelain', '--ignored')).not.toMatch(/coverage|src|test/);
});
