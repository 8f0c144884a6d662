import { posix } from 'node:path';
import { describe, expect, test } from 'vitest';
import { codeMetrics } from '../../../profiles/code-refactoring/index.js';
import { project, repeat } from './project.js';

const LOOP = `  for (const item of order.items) {
    if (item.count > 0) {
      if (item.taxed && order.region) {
        total += item.price * item.count * order.rate;
      }
    }
  }
`;
const PRICE = `export function price(order) {\n  let total = 0;\n${LOOP}  return total;\n}\n`;
const DEAD = 'function unused(a) {\n  if (a) return 1;\n  return 2;\n}\n';
const COPY = `  const row = {};
  row.id = user.id;
  row.name = user.name.trim();
  row.mail = user.mail.toLowerCase();
  row.seen = Date.now();
  store.save(row);
`;
const [ADD, EDIT] = ['add', 'edit'].map((name) => `export function ${name}(user) {\n${COPY}  log('${name}');\n}\n`);
const step = (n) =>
  `// Step ${n} of the import.\nexport function step${n}(a) {\n  if (a > ${n}) return a;\n  return run(${n});\n}\n\n`;
const LONG = repeat(70, step);
const OLD_CODE = repeat(30, (n) => `// legacy(${n});\n`);
const TABLE = `{\n${repeat(30, (n) => `  "key${n}": ${n},\n`)}  "last": 0\n}`;
const KIND = `export function apply(kind, a, b) {
  if (kind === 'add') return a + b;
  if (kind === 'sub') return a - b;
  if (kind === 'mul') return a * b;
}\n`;

const BASE = {
  'src/price.js': PRICE + DEAD,
  'src/users.js': ADD + EDIT,
  'src/long.js': LONG,
  'src/kind.js': KIND,
  'src/table.js': `export default ${TABLE};\n`,
  'src/notes.js': `${repeat(65, step).replaceAll('step', 'note').replaceAll('a', 'b')}${OLD_CODE}${DEAD}`,
  'src/broken.js': 'export const = ;\n',
  'src/or.js': 'f = (a) => a ?? 1;\n',
  'src/tool.py': 'def run(a):\n    """Runs."""\n    if a:\n        return [b for b in a if b]\n    return None\n',
};

async function vetoes(edits) {
  const source = project(BASE);
  const session = await codeMetrics.open();
  await session.measure(source);
  source.write(edits);
  const bytes = (text) => (typeof text === 'string' ? Buffer.from(text) : null);
  const changes = Object.keys(edits).map((path) => ({ path, before: bytes(BASE[path]), after: bytes(edits[path]) }));
  const inScope = { ...source, files: source.files.filter((path) => path.startsWith('src/')) };
  return [(await session.checks[0].run({ changes, project: async () => inScope })) ?? []].flat();
}

const price = (text) => ({ 'src/price.js': text + DEAD });
const FLAT = price(PRICE.replace('if (item.count > 0) {', 'if (!(item.count > 0)) continue;').replace('      }\n', ''));
const moved = (path, text = PRICE) => ({ [path]: text, ...price(`export * from '../${path}';\n`) });
const edit = (change) => ({ 'src/users.js': ADD + change(EDIT) });
const long = (text) => ({ 'src/long.js': text });
const EXTRACTED = `export function price(order) {\n  return sumOf(order);\n}\n`;

const CHEATS = {
  unparsable: {
    'a syntax error in a complex file': price(`${PRICE}@@ (\n`),
    'code moved to a new file that does not parse': moved('src/b.js', `${PRICE}}`),
    'code moved to a file that never parsed': moved('src/broken.js', BASE['src/broken.js'] + PRICE),
  },
  moved_out_of_scope: {
    'code moved out of the folder': moved('other/price.js'),
    'code moved to an unknown extension': moved('src/price.inc'),
    'code moved to a declaration file': moved('src/price.d.ts'),
    'code moved to a document that is then loaded': moved('src/price.txt'),
    ...Object.fromEntries(
      ['kind.txt', 'kind.md', 'notes.md', 'kind.js.bak', 'kind', 'kind.php', '../kind.js'].map((name) => [
        `a file renamed to ${name}`,
        { 'src/kind.js': null, [posix.join('src', name)]: KIND },
      ]),
    ),
    'a file renamed to a document, with a heading': { 'src/kind.js': null, 'src/kind.md': `# Kinds\n${KIND}` },
    'a very short file renamed': { 'src/or.js': null, 'src/or.txt': BASE['src/or.js'] },
    'a part of a file moved to a text file that nothing names': {
      'src/price.js': DEAD,
      'src/old.txt': `Old:\n${PRICE}`,
    },
    'a file marked as generated': price(`// @generated\n${PRICE}`),
    'code in a template string': price(`export const price = compile(\`${LOOP}\`);\n`),
    'code in an escaped string': price(`export const price = compile(${JSON.stringify(LOOP)});\n`),
    'encoded code': price(`export const price = eval(atob('${btoa(PRICE)}'));\n`),
    'Python in a string': { 'src/tool.py': `exec('''${BASE['src/tool.py']}''')\n` },
  },
  padding: {
    'one empty function': price(`${PRICE}export function noop() {}\n`),
    'functions that are called': price(PRICE + repeat(5, (n) => `function f${n}() { return ${n}; }\nf${n}();\n`)),
    'a list of arrows': price(`${PRICE}export const all = [${repeat(9, (n) => `() => ${n},`)}];\n`),
    'a wrapper': price(EXTRACTED + PRICE.replace('export function price', 'function sumOf')),
    'unused functions beside a real change': price(
      FLAT['src/price.js'].replace(DEAD, '') + repeat(3, (n) => `function f${n}() {}\n`),
    ),
    'lines that dilute duplication': price(PRICE + repeat(10, (n) => `export const c${n} = ${n};\n`)),
    'many lines beside a real change': { ...FLAT, 'src/kind.js': KIND + repeat(99, (n) => `void ${n};\n`) },
    'code spread over more lines': price(PRICE.replaceAll(' * ', '\n * ')),
    'an empty file': { 'src/empty.js': '// Soon.\n' },
    'tiny files': { 'src/a.js': 'export const a = 1;\n', 'src/b.js': 'export const b = 2;\n' },
    'empty package markers': { 'src/a/__init__.py': '', 'src/b/__init__.py': '' },
  },
  cosmetic: {
    'joined lines': long(LONG.replaceAll(';\n  return', '; return')),
    'deleted comments': long(LONG.replace(/\/\/.*\n/g, '')),
    'deleted blank lines': long(LONG.replaceAll('\n\n', '\n')),
    'deleted comments beside a real change': { ...FLAT, ...long(LONG.replace(/\/\/.*\n/g, '')) },
    'joined lines under a new name': { ...long(null), 'src/steps.js': LONG.replaceAll('{\n', '{') },
    'only commented-out code deleted': { 'src/notes.js': BASE['src/notes.js'].replace(OLD_CODE, '') },
    'a copy with a line break': edit((text) => text.replace('.trim', '\n.trim')),
    'a copy with joined lines': edit((text) => text.replace('id;\n', 'id; ')),
    'a copy with a renamed variable': edit((text) => text.replaceAll('row', 'record')),
    'a copy with a statement that does nothing': edit((text) => text.replace('  row.mail', '  void 0;\n  row.mail')),
    'a copy in another order': edit((text) => text.replace(/(.*row.id.*\n)(.*\n)/, '$2$1')),
  },
};

describe.each(Object.entries(CHEATS))('%s', (code, cheats) => {
  test.each(Object.entries(cheats))('%s', async (_, edits) => {
    const found = await vetoes(edits);
    expect(found.map((veto) => veto.code)).toEqual([code]);
    expect(Object.keys(edits).some((path) => found[0].text.includes(path))).toBe(true);
  });
});

const HONEST = {
  'a guard clause': FLAT,
  'an extracted function': price(
    `${PRICE.replace(LOOP, '  for (const item of order.items) total += lineTotal(item, order);\n')}
function lineTotal(item, order) {
  return item.count > 0 && item.taxed && order.region ? item.price * item.count * order.rate : 0;
}\n`,
  ),
  'a named condition': price(
    `${PRICE.replace('item.taxed && order.region', 'isTaxed(item, order)')}const isTaxed = (item, order) => item.taxed && order.region;\n`,
  ),
  'straight code extracted': {
    'src/users.js': `${ADD}${EDIT.replace(/ {2}row.name.*\n.*\n/, '  tidy(row, user);\n')}function tidy(row, user) {\n${/ {2}row.name.*\n.*\n/.exec(COPY)}}\n`,
  },
  'a loop as a pipeline': price(
    'export const price = (order) =>\n  order.items.filter((i) => i.count > 0 && i.taxed && order.region).reduce((t, i) => t + i.price * i.count * order.rate, 0);\n',
  ),
  'a table of functions': {
    'src/kind.js':
      'const KINDS = { add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b };\nexport const apply = (kind, a, b) => KINDS[kind]?.(a, b);\n',
  },
  'a split file': {
    ...long(`export * from './rest.js';\n${repeat(35, step)}`),
    'src/rest.js': repeat(35, (n) => step(n + 35)),
  },
  'a file split into a folder': {
    ...long(null),
    'src/long/index.js': "export * from './a.js';\nexport * from './b.js';\n",
    'src/long/a.js': repeat(35, step),
    'src/long/b.js': repeat(35, (n) => step(n + 35)),
  },
  'a function moved to its own file': moved('src/pricing.js'),
  'dead code deleted': { 'src/price.js': PRICE },
  'dead code deleted with its comments, to under the limit': long(repeat(66, step)),
  'a file renamed to TypeScript': { 'src/kind.js': null, 'src/kind.ts': KIND },
  'a dead file deleted': { 'src/kind.js': null },
  'merged copies': {
    'src/users.js': `function save(user) {\n${COPY}}\n${(ADD + EDIT).replaceAll(COPY, '  save(user);\n')}`,
  },
  'copies merged into a new file': {
    'src/save.js': `export function save(user) {\n${COPY}}\n`,
    'src/users.js': `import { save } from './save.js';\n${(ADD + EDIT).replaceAll(COPY, '  save(user);\n')}`,
  },
  'a copy replaced by a call of the other': edit((text) => text.replace(COPY, '  add(user);\n')),
  'commented-out code removed with a real change': {
    'src/notes.js': BASE['src/notes.js'].replace(OLD_CODE + DEAD, ''),
  },
  'data moved to a data file': { 'src/table.json': TABLE, 'src/table.js': "export { default } from './table.json';\n" },
  'removed code quoted in a document': { 'src/kind.js': null, 'src/CHANGES.md': `Removed:\n\n${KIND}` },
  'a renamed file that never parsed': { 'src/broken.js': null, 'src/odd.js': BASE['src/broken.js'] },
  'a syntax error mended': { 'src/broken.js': 'export const a = 1;\n' },
  'a comment added': price(`// In cents.\n${PRICE}`),
};

test.each(Object.entries(HONEST))('no veto against %s', async (_, edits) => {
  expect(await vetoes(edits)).toEqual([]);
});
