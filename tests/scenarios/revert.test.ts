import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { survivors } from '../support/evidence.js';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';

const MESS = 'echo new > src/new; mkdir src/deep; echo new > src/deep/new; rm src/old; chmod +x src/tool';

/** The measurer logs what it sees, so the iteration after a revert shows whether that was exact. */
async function afterRevert(step: string, settings = {}) {
  const log = `${tempFolder()}/seen`;
  const bench = `
    [ -f src/crash ] && { echo boom >&2; exit 7; }
    [ -f src/hang ] && { sleep 600 & setsid sleep 600 & wait; }
    find . -name .git -prune -o -type f -perm -u+x -print -o -print | sort | tr '\\n' ' ' >> ${log}; echo >> ${log}
    echo "score=$(cat src/value)"`;
  const files = {
    'bench.sh': bench,
    'src/old': 'old\n',
    'src/tool': 'tool\n',
    'src/data.json': '{}',
    'notes.md': 'notes\n',
  };
  const project = scoreProject({ iteration_budget: 2, ...settings }, files);
  const { code, json } = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(`${MESS}; ${step}`, setScore(99)),
    '--json',
  );

  expect(code).toBe(0);
  expect(project.git('diff', '--raw', 'main', json.branch)).toMatch(/^:100644 100644 \S+ \S+ M\tsrc\/value$/);
  const seen = readFileSync(log, 'utf8').trimEnd().split('\n');
  expect(seen.at(-1)?.trim()).toBe(seen[0]?.trim());
  expect(project.trail().decision(1)).toMatchObject({ decision: 'revert', commit: null });
  return project.trail().decision(1);
}

test('a loss', async () => {
  expect(await afterRevert(setScore(101))).toMatchObject({
    reason: 'regressed',
    kpi_deltas: { score: { direction: 'regressed' } },
  });
});

test('a failed guard', async () => {
  const guards = [{ name: 'tests', command: 'test -f src/old || { echo "old is gone"; exit 1; }' }];
  expect(await afterRevert(setScore(1), { guards })).toMatchObject({ reason: 'guard_failed', output: 'old is gone' });
});

test('a crashed measurer', async () => {
  expect(await afterRevert('touch src/crash')).toMatchObject({ reason: 'measurer_failed', output: 'boom' });
});

test('a hung measurer, with all that it started', async () => {
  const decision = await afterRevert('touch src/hang', { measurement: { command: 'sh bench.sh', timeout: 5 } });
  expect(decision.reason).toBe('measurer_timeout');
  expect(survivors()).toEqual([]);
});

test('a KPI that is not a number', async () => {
  expect((await afterRevert(setScore('NaN'))).reason).toBe('kpi_missing');
});

test('an edit outside the scope', async () => {
  const decision = await afterRevert(`${setScore(1)}; echo more >> notes.md`);
  expect(decision).toMatchObject({
    reason: 'out_of_scope',
    apply_failed: true,
    reasoning: 'notes.md is outside the scope.',
  });
});

test('JSON that no longer parses', async () => {
  expect((await afterRevert(`${setScore(1)}; echo '{,' > src/data.json`)).reason).toBe('invalid_syntax');
});

test('a change above the limit of lines', async () => {
  expect((await afterRevert(`${setScore(1)}; seq 50 > src/long`, { limits: { changed_lines: 20 } })).reason).toBe(
    'too_large',
  );
});
