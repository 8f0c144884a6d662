import { projectWithTools, writing } from '../measure/tools.js';
import { makeProject } from '../support/project.js';

const SOURCE = `export function total(items) {
  let sum = 0;
  for (const { price, count } of items) sum += price * count;
  return sum;
}
export function discount(sum, member) {
  if (member) {
    return sum - 10;
  }
  return sum * 2;
}
export function label(name, count) {
  const shown = count + 1;
  return name + ' x' + shown;
}
`;

const testFile = (body: string, runner = 'node:test') => `import assert from 'node:assert/strict';
import { test } from '${runner}';
import { discount, label, total } from '../src/price.js';
${body}
`;

/** Only `total` is tested. */
const files = (runner?: string) => ({
  'src/price.js': SOURCE,
  'test/total.test.js': testFile(`test('total', () => assert.equal(total([{ price: 3, count: 4 }]), 12));`, runner),
});

export const shop = (scripts: Record<string, string>, runner?: string) => projectWithTools(scripts, files(runner));

export const adding = (body: string) => writing('test/new.test.js', testFile(body));
export const DISCOUNT = `test('members pay less', () => assert.equal(discount(50, true), 40));
test('others pay double', () => assert.equal(discount(50, false), 100));`;

// Without npm and a process for each file, so that the many runs of an audit are quick.
const LOAD = `-e "for (const name of fs.readdirSync('test')) import('./test/' + name)"`;
export const TESTS = `node ${LOAD}`;

/** Node reports the coverage itself, so there is no tool to start and no dependency to copy. */
export const plainShop = () => makeProject({ 'package.json': '{"type": "module"}', ...files() });
export const PLAIN_FLAGS = [
  '--measure',
  `node --experimental-test-coverage --test-reporter=lcov ${LOAD}`,
  '--guard',
  TESTS,
];
