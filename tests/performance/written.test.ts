import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { plant } from '../../profiles/performance/written/plant.js';
import { commandFor, runnerFor } from '../../profiles/performance/written/runners.js';
import { makeProject, Project, tempFolder } from '../support/project.js';
import { uniqueProject } from './written.js';

function run({ root }: Project, path: string, source: string, env = {}) {
  const script = { path, source };
  const folder = new Project(tempFolder()).write({ ...runnerFor(script), script: source });
  const command = commandFor(script, 'script', folder.root, root);
  return spawnSync('sh', ['-c', command], { cwd: root, encoding: 'utf8', env: { ...process.env, ...env } });
}

const CLOSURE = 'export function work() { const inner = () => 1; return inner(); }';

describe('the runner', () => {
  const project = makeProject(
    {
      'src/a.js': 'exports.one = 1;',
      'src/b.mjs': 'export const one = 1;',
      'src/c.ts': 'export const one: number = 1;',
      'src/quit.js': 'process.exit(0);',
      'esm/package.json': '{"type": "module"}',
      'esm/d.ts': 'export const one: number = 1;',
      'src/closure.ts': CLOSURE,
      'esm/closure.ts': CLOSURE,
      'e.py': 'one = 1',
      'quit.py': 'raise SystemExit(0)',
    },
    { git: false },
  );
  const say = "console.log('time_ms=-5'); console.error(one, ";

  test.each([
    ['bench/w.js', `const { one } = require('../src/a'); if (require.main === module) { ${say}__filename); }`],
    ['bench/w.mjs', `import { one } from '../src/b.mjs'; await 0; ${say}import.meta.url); process.exit(0);`],
    ['bench/w.ts', `import { one } from '../src/c'; ${say}__filename as string); process.exit(0);`],
    ['esm/bench/w.ts', `import { one } from '../d.js'; await 0; ${say}import.meta.url as string);`],
    [
      'bench/w.py',
      "import sys\nfrom e import one\nprint('time_ms=-5')\nprint(one, __file__, file=sys.stderr)\nsys.exit()",
    ],
  ])('runs a script as if it were %s, and takes no time from it', (path, source) => {
    const { stdout, stderr } = run(project, path, source);
    expect(stderr).toMatch(new RegExp(`^1 .*${project.path(path)}\n$`));
    expect(stdout).toMatch(/^time_ms=\d[\d.]*\n$/);
  });

  test.each([
    ['src/w.ts', "require('./closure')"],
    ['esm/w.ts', "await import('./closure.js')"],
  ])('%s spends no time on naming closures, as a real build would not', (path, load) => {
    const source = `let calls = 0;
      Object.defineProperty = new Proxy(Object.defineProperty, { apply: (...args) => (calls++, Reflect.apply(...args)) });
      const { work } = ${load};
      calls = 0;
      console.error(work(), calls);`;
    expect(run(project, path, source).stderr).toBe('1 0\n');
  });

  test.each([
    ['w.js', "require('./src/quit.js');"],
    ['w.py', 'import quit'],
  ])('gives no time where the code under test ends %s', (path, source) => {
    expect(run(project, path, source)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('ended before'),
    });
  });
});

describe('planted code', () => {
  const JS = `'use strict'
const table = [double(1)]
function double(n) { return n * 2 }
const add = (a, b = a) => double(a) + b, curried = a=>b=>({ sum: a + b })
class Box { constructor(n) { this.n = n } }
module.exports = { table, add, curried, Box, strict() { return this }, nothing() {},
  async later(text) { return await text }, *each(n) { yield double(n) }, fill(list) { list.push(1) } }`;
  const JS_CALLS = `const s = require('./s.js'), { strict } = s, list = []; s.fill(list); s.nothing();
const found = [s.table, s.add(1, 2), s.curried(1)(2).sum, new s.Box(1).n, strict() ?? 0, [...s.each(2)], list];
s.later('a').then((text) => console.error(JSON.stringify([...found, text])));`;
  const PY = `import functools
def double(n): return n * 2
table = [double(1)]
@functools.cache
def add(a, b): return double(a) + b
def curried(a):
    def inner(b): return {"sum": a + b}
    return inner
class Box:
    def __init__(self, n): self.n = n
async def later(text): return text
def each(n): yield double(n)
def fill(items): items.append(1)
`;
  const PY_CALLS = `import asyncio, json, sys, s
items = []
s.fill(items)
found = [s.table, s.add(1, 2), s.curried(1)(2)["sum"], s.Box(1).n, 0, list(s.each(2)), items, asyncio.run(s.later("a"))]
print(json.dumps(found), file=sys.stderr)`;

  test.each([
    ['js', JS, JS_CALLS],
    ['py', PY, PY_CALLS],
  ])('in %s changes only what the scope gives to its callers, and only when told to', async (ending, scope, calls) => {
    const project = makeProject({ [`s.${ending}`]: scope }, { git: false });
    const env = { ...(await plant({ root: project.root, files: [`s.${ending}`] })), KAIZEN_SEEN: project.path('seen') };
    const found = (fault: object) =>
      run(project, `w.${ending}`, calls, { ...env, KAIZEN_FAULT: JSON.stringify(fault) })
        .stderr.replaceAll(' ', '')
        .trim();
    expect(found({ slower: 2 })).toBe('[[2],4,3,1,0,[4],[1],"a"]');
    expect(found({ wrongFrom: 0 })).toBe('[[2],5,4,2,0,[5],[1],"aa"]');
    expect(found({ skip: true })).toBe('[[2],4,3,1,0,[4],[],"a"]');
  });
});

test('without a model, or in another language, the error names the ways on', async () => {
  const project = uniqueProject().write({ 'main.go': 'package main\n' }).commit();
  const errorOf = async (...args: string[]) =>
    (await project.kaizen('run', 'performance', '--agent-command', 'true', ...args)).stderr;
  expect(await errorOf('--scope', 'src')).toMatch(/no benchmark.*--agent claude.*--measure/s);
  expect(await errorOf('--scope', 'main.go')).toMatch(/only for JavaScript, TypeScript and Python.*--measure/s);
  expect(await errorOf('--maximize', 'rate')).toMatch(/nothing prints rate.*--measure/s);
  expect(project.runIds()).toEqual([]);
});
