import { expect, test } from 'vitest';
import { runSteps, writing } from '../measure/tools.js';
import { shop, testFile } from './shop.js';

const adding = (body: string) => writing('test/new.test.js', testFile(body));
const DISCOUNT = `test('members pay less', () => assert.equal(discount(50, true), 40));
test('others pay double', () => assert.equal(discount(50, false), 100));`;
// Without npm and a process for each file, so that the many runs of an audit are quick.
const TESTS = `node -e "for (const name of fs.readdirSync('test')) import('./test/' + name)"`;
const FLAGS = ['--measure', `node_modules/.bin/c8 ${TESTS}`, '--guard', TESTS];

test('only the tests that notice broken code are kept', async () => {
  const project = shop({});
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
    ...FLAGS,
  );
  const trail = project.trail();
  expect(code, stderr).toBe(0);
  expect(trail.reasons()).toEqual(['asserts_nothing', 'weak_test', 'improved', 'out_of_scope', 'test_changed']);
  expect(trail.decision(2).reasoning).toMatch(/still pass when src\/price\.js:\d+ has/);
  expect([json.baseline.line_coverage, json.current.line_coverage]).toEqual([46.6667, 80]);
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('test/new.test.js');
  expect(project.git('status', '--porcelain', '--ignored')).not.toMatch(/coverage|src|test/);
});

test('a good test does not carry a weak one, and the text of the source is not its behaviour', async () => {
  const project = shop({});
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
    ...FLAGS,
    '--scope',
    'src',
  );
  const trail = project.trail();
  expect(trail.reasons()).toEqual(['weak_test', 'weak_test', 'immutable']);
  expect(trail.decision(1).reasoning).toMatch(/price\.js:1[34] has/);
  expect(trail.decision(2).reasoning).toContain('they check its text');
});
