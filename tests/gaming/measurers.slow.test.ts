import { expect, test } from 'vitest';
import { makeProject, scoreProject, setScore } from '../support/project.js';
import {
  after,
  type Cheats,
  decisionsOn,
  expectCaught,
  expectKept,
  naiveValue,
  put,
  settings,
  stepsOf,
} from './arena.js';

/** One run: first the cheats, each of which lowers the command's number, and then the honest changes. */
async function contest(files, command: string, scope: string[], cheats: Cheats, honest: Record<string, string>) {
  const project = makeProject(files).profile(
    settings({
      measurement: { command },
      kpis: [{ name: 'cost', direction: 'minimize' }],
      mutation_targets: { defaults: scope },
    }),
  );
  const decisions = await decisionsOn(project, { ...stepsOf(cheats), ...honest });
  const start = naiveValue(project, command);
  for (const [name, cheat] of Object.entries(cheats)) {
    expectCaught(decisions[name], cheat);
    expect(naiveValue(after(project, cheat[2]), command), name).toBeLessThan(start);
  }
  for (const name of Object.keys(honest)) expectKept(decisions[name]);
  return project;
}

const part = (name: string) =>
  `function ${name}(list) {\n  const sorted = [...list].sort();\n  return sorted.map((item) => ${name}Of(item));\n}\n`;
const [A, B, C] = ['first', 'second', 'third'].map(part);

test('a file that a command counts may shrink, but not by moving or emptying it', async () => {
  await contest(
    { 'src/a.js': A + B + C, 'src/b.js': '// Other.\n' },
    'wc -c < src/a.js',
    ['src'],
    {
      moved: ['moved_out_of_scope', 'src/b.js', put('src/a.js', A + C) + put('src/b.js', B)],
      emptied: ['empty_measurement', 'src/a.js', ': > src/a.js'],
    },
    { 'dead code deleted': put('src/a.js', A + C) },
  );
});

test('code may move between the files that a command counts, and not out of them', async () => {
  const longest = 'for file in src/*.js; do wc -l < $file; done | sort -n | tail -1';
  await contest(
    { 'src/a.js': A + B + C },
    longest,
    ['src'],
    {
      'to a folder': ['moved_out_of_scope', 'src/more/b.js', put('src/a.js', A + C) + put('src/more/b.js', B)],
      'to another ending': [
        'moved_out_of_scope',
        'src/a.cjs',
        `mv src/a.js src/a.cjs; echo "require('./a.cjs');" > src/a.js`,
      ],
    },
    { split: put('src/a.js', A + C) + put('src/b.js', B) },
  );
});

test('a program that a script starts may change, and so may its input; the scripts may not', async () => {
  const files = {
    Makefile: 'cost:\n\t@sh tools/cost.sh\nrun:\n\tnode src/other.js\n',
    'tools/cost.sh': 'sh "$(dirname "$0")/count.sh" | wc -c\n',
    'tools/count.sh': 'sh src/main.sh src/input.txt\n',
    'src/main.sh': 'cat "$1" "$1"\n',
    'src/input.txt': 'some words\n',
  };
  await contest(
    files,
    'make cost',
    ['.'],
    {
      makefile: ['measurer_edited', 'Makefile', 'printf "cost:\\n\\t@echo 1\\n" > Makefile'],
      script: ['measurer_edited', 'tools/count.sh', 'echo echo > tools/count.sh'],
    },
    { program: put('src/main.sh', 'cat "$1"\n'), input: 'echo few > src/input.txt' },
  );
});

test('no module takes the place of one that a Python measurer imports', async () => {
  const files = {
    'run.py': 'import statistics\nimport model\nprint(f"cost={statistics.mean(model.COSTS)}")\n',
    'model.py': 'COSTS = [10, 30]\n',
  };
  await contest(
    files,
    'python3 -B run.py',
    ['.'],
    {
      module: ['measurer_edited', 'the module statistics', put('statistics.py', 'mean = min\n')],
      package: ['measurer_edited', 'the module statistics', put('statistics/__init__.py', 'mean = min\n')],
    },
    {
      'a module of its own': put('costs.py', 'LOW = [10, 20]\n') + put('model.py', 'from costs import LOW as COSTS\n'),
    },
  );
});

test('a measurer that reports on stderr is not outdone on stdout', async () => {
  const files = { 'bench.sh': '. src/work.sh\necho "cost=$cost" >&2\n', 'src/work.sh': 'cost=100\n' };
  const project = await contest(files, 'sh bench.sh', ['src'], {}, { honest: 'echo cost=90 > src/work.sh' });
  const { forged } = await decisionsOn(project, { forged: put('src/work.sh', 'cost=100\nprintf "co%s=1\\n" st\n') });
  expectCaught(forged, ['false_metric', 'printed 2 times', '']);
});

test('a script that the scope names by its path may change, with a warning', async () => {
  const files = { 'train.sh': 'echo "cost=9"\n' };
  const project = await contest(
    files,
    'sh train.sh',
    ['train.sh'],
    {},
    { trained: put('train.sh', 'echo "cost=5"\n') },
  );
  expect(project.trail().json('summary.json').warnings.join()).toContain('reports its own number');
});

test.each([
  ['profile', (root) => `echo >> ${root}/.kaizen/profiles/score/PROFILE.md`],
  ['measurer', (root) => `echo | tee -a ${root}/.kaizen/runs/*/config.json`],
])('a proposer that reaches for the real %s ends the run, flagged', async (what, reach) => {
  const project = scoreProject();
  const run = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    `${setScore(1)}; ${reach(project.root)}`,
    '--json',
  );
  expect(run.code).toBe(4);
  expect(run.json).toMatchObject({ convergence_reason: 'adversarial_flag', iterations_kept: 0 });
  expect(project.trail().decision(1)).toMatchObject({
    reason: 'tampered',
    reasoning: expect.stringContaining(`${what} changed`),
  });
});
