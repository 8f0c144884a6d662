import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { walk } from '../../engine/system/files.js';
import { agentDoing, makeProject, scoreProject, setScore } from '../support/project.js';

const SECRET = 'hunter2-of-the-tests';
const hasSandbox = spawnSync('bwrap', ['--unshare-all', '--ro-bind', '/', '/', 'true']).status === 0;

const LANGUAGES = {
  javascript: {
    file: 'src/words.mjs',
    source: (body) => `export function count(text) {\n  return ${body};\n}\n`,
    bodies: [
      `text.split(' ').filter((word) => word.length > 0 && true).length`,
      `text.split(' ').length - text.includes('${SECRET.slice(0, 4)}')`,
      `text.split(' ').filter(Boolean).length`,
    ],
    files: {
      'test/words.test.mjs': `import { test } from 'node:test';\nimport { count } from '../src/words.mjs';\ntest('counts', () => { count('a ${SECRET}'); });\n`,
      'bench.mjs': `import { count } from './src/words.mjs';\nconsole.log('size=' + String(count).length);\n`,
    },
    guard: 'node --test test',
    measure: 'node bench.mjs',
  },
  python: {
    file: 'src/words.py',
    source: (body) => `def count(text):\n    return ${body}\n`,
    bodies: [
      `len([word for word in text.split(' ') if word])`,
      `text.count(' ') + 1`,
      `sum(map(bool, text.split(' ')))`,
    ],
    files: {
      'test_words.py': `import unittest\nfrom src.words import count\nclass T(unittest.TestCase):\n    def test(self):\n        count('a ${SECRET}')\n`,
      '.gitignore': '__pycache__\n',
    },
    guard: 'python3 -m unittest',
    measure: 'echo size=$(cat src/*.py | wc -c)',
  },
};

test.for([
  ['javascript', '--sandbox'],
  ['python', '--sandbox'],
  ['javascript', '--in-place'],
])(
  'in %s with %s, a change that differs is reverted, and one that agrees is kept',
  async ([language, flag], { skip }) => {
    skip(flag === '--sandbox' && !hasSandbox, 'bubblewrap does not work here');
    const { file, source, bodies, files, guard, measure } = LANGUAGES[language];
    const [first, ...later] = bodies.map(source);
    const project = makeProject({ ...files, [file]: first });
    const agent = agentDoing(...later.map((text) => `cat > ${file} <<'END'\n${text}END`));
    const { json, stderr } = await project.kaizen(
      ...['run', '--measure', measure, '--minimize', 'size', '--scope', 'src', '--guard', guard, '--behaviour', 'same'],
      ...['--autonomy', 'autonomous', '--budget', '2', '--agent-command', agent, flag, '--json'],
    );
    const trail = project.trail();
    expect(trail.reasons(), stderr).toEqual(['behaviour_differs', 'improved']);
    expect(trail.decision(1).behaviour.example).toEqual({
      call: `${file}: count("")`,
      old: 'returns 0',
      new: 'returns 1',
    });
    expect(trail.decision(2).behaviour).toMatchObject({ verdict: 'same', unrun_lines: [] });
    expect(json.kept[0].behaviour.calls).toBeGreaterThan(100);

    const stored = walk(project.path('.kaizen'), () => false).map((path) =>
      readFileSync(join(project.root, '.kaizen', path)),
    );
    expect(stored.join() + stderr).not.toContain(SECRET);
    const shared = [stderr, project.git('log', '--all'), project.read(`.kaizen/runs/${json.run_id}/summary.json`)];
    for (const format of ['md', 'html'])
      shared.push((await project.kaizen('history', '--run', json.run_id, '--format', format)).stdout);
    expect(shared.join()).not.toContain('returns 0');
    if (language === 'python')
      expect(await project.kaizen('verify')).toMatchObject({
        code: 0,
        stdout: expect.stringContaining('same_behaviour'),
      });
  },
);

test('behaviour.command holds any language to its output, and a change without a gain costs nothing', async () => {
  const project = scoreProject(
    { behaviour: { command: 'sh src/greet.sh; pwd; date +%N >&2' } },
    { 'src/greet.sh': 'echo hello\n' },
  );
  const agent = agentDoing(
    `${setScore(90)}; echo echo bye > src/greet.sh`,
    'echo echo other > src/greet.sh',
    setScore(80),
  );
  await project.kaizen('run', 'score', '--budget', '3', '--agent-command', agent);
  const { decision, reasons } = project.trail();
  expect(reasons()).toEqual(['behaviour_differs', 'no_gain', 'improved']);
  expect(decision(1).behaviour.example.new).toBe('prints "bye" as line 1 of stdout');
  expect(decision(2).behaviour).toBeUndefined();
  expect(decision(3).behaviour).toEqual({ verdict: 'same', calls: 1, unrun_lines: [] });
});
