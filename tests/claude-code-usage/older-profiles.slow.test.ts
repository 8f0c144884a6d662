// Profiles written for the prompt-only plugin: one epsilon for all KPIs, a measurer to be generated, no workspace.
import { expect, test } from 'vitest';
import { makeProject } from '../support/project.js';
import { bash, read, shop, transcript } from './support.js';

const kpi = (name, direction, unit) => ({ name, direction, unit, measurement_method: 'automated', formula: 'a / b' });
const paths = (...all) => all.map((path) => ({ path }));
const older = (name, epsilon, rest) => ({
  name,
  strategy: 'multi-objective',
  autonomy: 'autonomous',
  convergence: { epsilon, patience: 3 },
  measurement: { tool_generation: true, language: 'python' },
  connectors: { required: ['~~sequential-thinking'], optional: [] },
  ...rest,
});

const USAGE = older('habits', 0.03, {
  initial_state: { sources: [{ type: 'session_transcripts', path: '~/.claude/projects/*/sessions/' }] },
  kpis: [
    kpi('tool_efficiency', 'maximize', 'ratio'),
    kpi('search_precision', 'minimize', 'count'),
    kpi('config_completeness', 'maximize', 'percentage'),
    kpi('skill_utilization', 'maximize', 'ratio'),
  ],
  mutation_targets: {
    defaults: paths('.claude/CLAUDE.md', '.claude/settings.json', '.claude/settings.local.json'),
    immutable: paths('**/*.js'),
  },
});
const GUIDANCE = '## PROPOSE Phase\n\nPut frequent tools in allowedTools.\n';

test('a usage profile runs without a model, and says which of its settings cannot work', async () => {
  const project = shop().profile(USAGE, GUIDANCE);
  transcript(project.root, [bash('cat src/cart.js'), read('a')]);
  const { code, json } = await project.kaizen('run', 'habits', '--budget', '3', '--json');
  expect(code).toBe(0);
  // Two of its KPIs are absent here, which would revert everything if they decided.
  expect(json).toMatchObject({ iterations_kept: 3, baseline: { tool_efficiency: 0.5 } });
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('.claude/CLAUDE.md\n.claude/settings.json');
  expect(json.warnings).toEqual(
    ['no folder ~/.claude/projects/*/sessions/', 'No change can move', 'epsilon of 0.03', 'allowedTools'].map((text) =>
      expect.stringContaining(text),
    ),
  );
});

test.each([
  ['git ignores its files', { '.gitignore': '.claude/\n' }, true],
  ['there is no git', {}, false],
])('it works in place where %s', async (_, files, git) => {
  const project = shop(files, { git }).profile(USAGE);
  const { json } = await project.kaizen('run', 'habits', '--budget', '1', '--json');
  expect(json.warnings).toContainEqual(expect.stringContaining('so the run works in place'));
  expect(project.read('.claude/CLAUDE.md')).toContain('second-hand books');
});

test('a refactoring profile runs without a model, and warns once its epsilon is out of reach', async () => {
  const functions = (count) =>
    Array.from({ length: count }, (_, n) => `export const f${n} = (a) => a || ${n};\n`).join('');
  const project = makeProject({ 'src/few.js': functions(20), 'lib/many.js': functions(180) }).profile(
    older('tidy', 0.05, {
      initial_state: { sources: [{ type: 'config', path: '.' }] },
      kpis: [
        kpi('cyclomatic_complexity', 'minimize', 'count'),
        kpi('duplication_ratio', 'minimize', 'percentage'),
        kpi('file_size_compliance', 'maximize', 'percentage'),
      ],
      mutation_targets: { defaults: paths('src/**', 'lib/**') },
    }),
  );
  const { code, json } = await project.kaizen('run', 'tidy', '--budget', '1', '--json');
  expect([code, json.baseline.cyclomatic_complexity]).toEqual([0, 2]);
  expect(json.warnings).toContainEqual(expect.stringMatching(/200 functions.* remove 10 branches/));
  expect((await project.kaizen('measure', 'tidy', '--scope', 'src', '--json')).json.warnings).toEqual([]);
});
