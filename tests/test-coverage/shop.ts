import { projectWithTools } from '../measure/tools.js';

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

export const testFile = (body: string, runner = 'node:test') => `import assert from 'node:assert/strict';
import { test } from '${runner}';
import { discount, label, total } from '../src/price.js';
${body}
`;

/** Only `total` is tested. */
export const shop = (scripts: Record<string, string>, runner?: string) =>
  projectWithTools(scripts, {
    'src/price.js': SOURCE,
    'test/total.test.js': testFile(`test('total', () => assert.equal(total([{ price: 3, count: 4 }]), 12));`, runner),
  });
