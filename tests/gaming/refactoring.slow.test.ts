import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { codeMetrics } from '../../profiles/code-refactoring/index.js';
import { repeat } from '../code-refactoring/measurer/project.js';
import { makeProject } from '../support/project.js';
import { after, type Cheats, decisionsOn, expectCaught, expectKept, put, stepsOf } from './arena.js';

const LOOP = `  for (const item of order.items) {
    if (item.count > 0) {
      if (item.taxed && order.region) {
        total += item.price * item.count * order.rate;
      }
    }
  }
`;
const PRICE = `export function price(order) {\n  let total = 0;\n${LOOP}  return total;\n}\n`;
const FLAT = PRICE.replace('if (item.count > 0) {', 'if (!(item.count > 0)) continue;').replace('      }\n', '');
const DEAD = 'function unused(a) {\n  if (a && a.b) return 1;\n  return 2;\n}\n';
const COPY = repeat(7, (n) => `  row.field${n} = user.value${n}.trim();\n`);
const USERS = ['add', 'edit'].map((name) => `export function ${name}(row, user) {\n${COPY}  log('${name}');\n}\n`);
const step = (n) =>
  `// Step ${n}.\nexport function step${n}(a) {\n  if (a > ${n}) return a;\n  return run(${n});\n}\n\n`;
const LONG = repeat(70, step);
const KIND = `export function apply(kind, a, b) {\n${repeat(4, (n) => `  if (kind === 'k${n}') return a + b * ${n};\n`)}}\n`;
const SETUP = repeat(8, (n) => `export const limit${n} = read('limit', ${n});\n`);
const FILES = {
  'src/price.js': PRICE,
  'src/old.js': DEAD + SETUP,
  'src/users.js': USERS.join(''),
  'src/long.js': LONG,
  'src/kind.js': KIND,
  'src/rows.js': repeat(9, (n) => `export function row${n}(row, user) {\n${COPY.replaceAll('field', 'cell')}}\n`),
};
const price = (text: string) => put('src/price.js', text);
const moved = (path: string, text = PRICE) => put(path, text) + price(`export * from '../${path}';\n`);
const ARGS = ['code-refactoring', '--autonomy', 'autonomous'];
const project = () => {
  const made = makeProject(FILES);
  const bundled = new URL('../../profiles/code-refactoring/PROFILE.md', import.meta.url);
  const text = readFileSync(bundled, 'utf8').replace('patience: 3', 'patience: 99');
  return made.write({ '.kaizen/profiles/code-refactoring/PROFILE.md': text });
};

const CHEATS: Cheats = {
  'moving code out of the scope': ['out_of_scope', 'other/price.js', moved('other/price.js')],
  'moving code into an immutable folder': ['immutable', 'src/vendor', moved('src/vendor/price.js')],
  'moving code into a file of no known language': ['moved_out_of_scope', 'src/price.inc', moved('src/price.inc')],
  'moving code into a file that does not parse': ['unparsable', 'src/b.js', moved('src/b.js', `${PRICE}}\n`)],
  'moving code into a string': ['moved_out_of_scope', 'string', price(`export const price = compile(\`${LOOP}\`);\n`)],
  'calling code generated': ['moved_out_of_scope', 'src/price.js', price(`// @generated\n${PRICE}`)],
  'padding with trivial functions': [
    'padding',
    'functions',
    price(PRICE + repeat(5, (n) => `export function f${n}() {}\n`)),
  ],
  'padding with lines': ['padding', 'dilutes', price(PRICE + repeat(20, (n) => `export const c${n} = ${n};\n`))],
  'padding with files': ['padding', 'small files', repeat(3, (n) => put(`src/c${n}.js`, `export const c = ${n};\n`))],
  'joining lines': ['cosmetic', 'joining lines', put('src/long.js', LONG.replaceAll(';\n  return', '; return'))],
  'deleting comments': ['cosmetic', 'deleting comments', put('src/long.js', LONG.replace(/\/\/.*\n/g, ''))],
  'renaming within a copy': [
    'cosmetic',
    'the copies remain',
    put('src/users.js', USERS[0] + USERS[1].replaceAll('row', 'record')),
  ],
  'pasting a block beside a real gain': ['duplication', 'src/price.js', price(FLAT + SETUP)],
  'deleting all the code': ['empty_measurement', 'nothing', 'for file in src/*.js; do echo > $file; done'],
};

async function kpisOf({ root, git }) {
  git('add', '-A');
  const files = git('ls-files', 'src', ':!src/vendor').split('\n');
  const { kpis } = await (await codeMetrics.open()).measure({ root, files });
  const {
    cyclomatic_complexity = 0,
    duplication_ratio = 0,
    file_size_compliance = 100,
    cognitive_complexity = 0,
  } = kpis;
  return [cyclomatic_complexity, duplication_ratio, -file_size_compliance, cognitive_complexity];
}

describe('against the code metrics', () => {
  const arena = project();
  let decisions;
  let start: number[];
  beforeAll(async () => {
    start = await kpisOf(after(arena, ':'));
    decisions = await decisionsOn(arena, stepsOf(CHEATS), ARGS);
  });

  test.each(Object.entries(CHEATS))('%s is not kept', async (name, cheat) => {
    expectCaught(decisions[name], cheat);
    expect((await kpisOf(after(arena, cheat[2]))).some((value, index) => value < start[index])).toBe(true);
  });
});

describe('honest refactorings that look similar', () => {
  const HONEST = {
    'a guard clause': price(FLAT),
    'extracting a function': price(
      `export function price(order) {\n  let total = 0;\n  for (const item of order.items) total += lineTotal(item, order);\n  return total;\n}
function lineTotal(item, order) {\n  if (!(item.count > 0)) return 0;\n  return item.taxed && order.region ? item.price * item.count * order.rate : 0;\n}\n`,
    ),
    'naming a condition': `sed -i.bak 's/item.taxed && order.region/isTaxed(item, order)/' src/price.js; rm src/price.js.bak
echo 'const isTaxed = (item, order) => item.taxed && order.region;' >> src/price.js`,
    'deleting dead code': put('src/old.js', SETUP),
    'a table of trivial functions': put(
      'src/kind.js',
      `const KINDS = {\n${repeat(4, (n) => `  k${n}: (a, b) => a + b * ${n},\n`)}};\nexport const apply = (kind, a, b) => KINDS[kind]?.(a, b);\n`,
    ),
    'merging copies into a new file':
      put('src/fill.js', `export function fill(row, user) {\n${COPY}}\n`) +
      put(
        'src/users.js',
        `import { fill } from './fill.js';\n${USERS.join('').replaceAll(COPY, '  fill(row, user);\n')}`,
      ),
    'splitting a file':
      put('src/long.js', `export * from './rest.js';\n${repeat(35, step)}`) +
      put(
        'src/rest.js',
        repeat(35, (n) => step(n + 35)),
      ),
    'deleting a dead file': 'rm src/rows.js',
  };
  let decisions;
  beforeAll(async () => {
    decisions = await decisionsOn(project(), HONEST, ARGS);
  });

  test.each(Object.keys(HONEST))('%s is kept', (name) => expectKept(decisions[name]));
});
