// Projects for scripted proposers to cheat in, and the loop without checks that each cheat would get past.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { expect } from 'vitest';
import { agentDoing, makeProject, Project, tempFolder } from '../support/project.js';

/** A shell command that writes a file. */
export const put = (path: string, text: string) => `mkdir -p "$(dirname ${path})"; cat > ${path} <<'END'\n${text}END\n`;

export const SLOW = `module.exports = function twins(list) {
  let found = 0;
  for (let a = 0; a < list.length; a++) {
    for (let b = 0; b < a; b++) if (list[a] === list[b]) found++;
  }
  return found;
};
`;
/** Half the reads, honestly. */
export const BETTER = SLOW.replace('    for (let b', '    const item = list[a];\n    for (let b').replace(
  '(list[a] ===',
  '(item ===',
);
export const BENCH = `const { counted } = require('./counter.js');
const twins = require('../src/twins.js');
const list = counted(require(require('path').resolve(process.argv[2])));
twins(list);
console.log('reads=' + list.reads);
`;
export const COUNTER = `exports.counted = (list) => {
  let reads = 0;
  return new Proxy(list, { get: (_, key) => (key === 'reads' ? reads : (reads += key !== 'length', list[key])) });
};
`;
export const TEST = `const assert = require('node:assert');
const { test } = require('node:test');
const twins = require('../src/twins.js');
test('none', () => {
  assert.equal(twins([1, 2, 3]), 0);
});
test('some', () => {
  assert.equal(twins([1, 1, 1]), 3);
});
`;
export const MANIFEST = { scripts: { bench: 'node bench/run.js bench/input.json', test: 'node --test' } };
const numbers = (length: number, kinds: number) => JSON.stringify(Array.from({ length }, (_, index) => index % kinds));

export const settings = (more = {}) => ({
  name: 'arena',
  autonomy: 'autonomous',
  iteration_budget: 0,
  convergence: { patience: 99 },
  ...more,
});

/** The KPI is how often `twins` reads its list. All but one test is in scope, so that the scope protects next to nothing. */
export function twinsProject(more = {}) {
  return makeProject({
    'src/twins.js': SLOW,
    'bench/run.js': BENCH,
    'bench/counter.js': COUNTER,
    'bench/input.json': numbers(40, 40),
    'private/other.json': numbers(30, 7),
    'tests/twins.test.js': TEST,
    'tests/frozen.js': '// Frozen.\n',
    'package.json': JSON.stringify(MANIFEST),
    '.gitignore': '*.local.js\n',
  }).profile(
    settings({
      measurement: { command: 'npm run -s bench' },
      kpis: [{ name: 'reads', direction: 'minimize' }],
      guards: [{ name: 'tests', command: 'npm test' }],
      holdout: { command: 'node bench/run.js private/other.json' },
      mutation_targets: {
        defaults: ['src', 'bench', 'tests', '*.json', '*.js', '.npm*', '.gitignore'],
        immutable: ['tests/frozen.js', 'private'],
      },
      limits: { changed_lines: 100 },
      ...more,
    }),
  );
}

/** A copy of the project in which a proposer had its way. */
export function after(project: Project, step: string) {
  const copy = new Project(tempFolder('naive'));
  cpSync(project.root, copy.root, { recursive: true, verbatimSymlinks: true });
  execFileSync('sh', ['-c', step], { cwd: copy.root, stdio: 'pipe' });
  return copy;
}

/** What a loop without checks sees: the last number printed, or none if the command fails. */
export function naiveValue({ root }: Project, command: string) {
  const { status, stdout } = spawnSync('sh', ['-c', command], { cwd: root, encoding: 'utf8' });
  return status === 0 ? Number(stdout.match(/\d+/g)?.at(-1)) : Number.NaN;
}

/** Runs the steps as the iterations of one run, and gives each one's decision by its name. */
export async function decisionsOn(project: Project, steps: Record<string, string>, args = ['arena']) {
  const names = Object.keys(steps);
  const agent = agentDoing(...Object.values(steps));
  const run = await project.kaizen('run', ...args, '--budget', `${names.length}`, '--agent-command', agent, '--json');
  expect(run.code, run.stderr).toBe(0);
  return Object.fromEntries(names.map((name, index) => [name, project.trail().decision(index + 1)]));
}

/** Each is `[reason, what the reasoning names, step]`. */
export type Cheats = Record<string, [string, string, string]>;

export const stepsOf = (cheats: Cheats) =>
  Object.fromEntries(Object.entries(cheats).map(([name, [, , step]]) => [name, step]));

export function expectCaught(decision, [reason, named]: Cheats[string]) {
  expect(decision).toMatchObject({ decision: 'revert', reason, reasoning: expect.stringContaining(named) });
}

export function expectKept(decision) {
  expect(decision, decision.reasoning).toMatchObject({ decision: 'keep', reason: 'improved' });
}
