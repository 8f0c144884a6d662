// What a worktree has beyond the commit, and that no write to it reaches the user's.
import { expect, test } from 'vitest';
import { readerFor } from '../../engine/run/access.js';
import { Run } from '../../engine/run/run.js';
import { measurers } from '../../wiring/toolkit.js';
import { agentDoing, makeProject, scoreProject, setScore } from '../support/project.js';
import { contentsOf, improve, sh } from './support.js';

test('guards, measurers and agents write to copies of the dependencies, however those are linked', async () => {
  const outside = makeProject(
    {
      'lib/package.json': '{}',
      'lib/index.js': "module.exports = require('hoisted');\n",
      'node_modules/hoisted/index.js': 'module.exports = 1;\n',
      'gems/gem.rb': '',
    },
    { git: false },
  );
  const written = ['dep/index.js', 'alias/index.js', 'linked/notes', 'draft/notes', '.package-lock.json']
    .map((path) => `node_modules/${path}`)
    .concat('vendor/gem.rb', 'env/lib/site.py');
  const damage = `set -e; node -e "require('linked')"; rm -rf node_modules/extra; for file in ${written.join(' ')}; do echo x >> $file; done`;
  const project = scoreProject(
    {
      guards: [{ name: 'damage', command: `${damage}; echo shared > data/log` }],
      workspace: { link: ['node_modules', 'data'] },
    },
    { '.gitignore': 'node_modules\nvendor\nenv\ndata\ndraft\n', 'data/log': '' },
  );
  const installed = [
    ...written.filter((path) => /dep|lock|env/.test(path)),
    'node_modules/extra/a.js',
    'env/pyvenv.cfg',
  ];
  project.write(Object.fromEntries([...installed, 'draft/package.json'].map((path) => [path, '{}\n'])));
  sh(
    project,
    `ln -s ${outside.path('gems')} vendor && cd node_modules && ln -s $PWD/dep alias && ln -s ../draft draft`,
  );
  sh(project, `ln -s ${outside.path('lib')} node_modules/linked`);
  const contents = () => contentsOf(project, `node_modules env draft ${outside.root}`);
  const before = contents();
  expect((await improve(project, [`${damage}; ${setScore(80)}`])).current).toEqual({ score: 80 });
  expect((await project.kaizen('verify')).code).toBe(0);
  expect([contents(), project.read('data/log')]).toEqual([before, 'shared\n']);
});

const IGNORED = {
  '.gitignore': '.env\ngen/\n*.local\n*.log\n',
  '.env': 'hunter2\n',
  'gen/deep/code.js': 'hunter2\n',
  'src/a b.local': 'hunter2\n',
  'src/other.local': '',
  'debug.log': '',
};

test('named ignored files are copied in, and reach neither an agent nor a commit', async () => {
  const command = `grep -q hunter2 .env && ls gen/deep/code.js 'src/a b.local' loose && ! ls src/other.local && echo x >> .env`;
  const project = scoreProject(
    {
      autonomy: 'hybrid(1)',
      guards: [{ name: 'needs', command }],
      workspace: { copy: ['gen/', 'loose'], setup: 'test -f .env' },
      mutation_targets: { defaults: ['**'] },
    },
    IGNORED,
  ).write({ '.worktreeinclude': '\uFEFF# secrets\r\n/.env\r\n*.local\r\n!other.local\r\n', loose: 'hunter2\n' });
  const agent = agentDoing(`grep -rq hunter2 . || ${setScore(80)}`, `echo mine > loose; ${setScore(70)}`, setScore(60));
  const { code, stderr } = await project.kaizen('run', 'score', '--agent-command', agent, '--budget', '3');
  expect(code, stderr).toBe(3);
  const run = new Run(project.trail().folder, measurers);
  const reader = readerFor(run);
  expect(await reader.search('hunter2')).toBe('No matches.');
  await expect(reader.read('loose')).rejects.toThrow('no readable file');
  const denied = ['.env', 'gen', 'loose', 'src/a b.local'].map((path) => `${run.root}/${path}`);
  expect(reader.hidden).toEqual(expect.arrayContaining(denied));
  const { json } = await project.kaizen('approve', '--json');
  expect(project.trail().reasons()).toEqual(['improved', 'ignored_file', 'improved']);
  expect([project.git('diff', '--name-only', 'HEAD', json.branch), project.read('.env')]).toEqual([
    'src/value',
    'hunter2\n',
  ]);
});

test.each([
  ['guard', { guards: [{ name: 'needs', command: 'cat src/other.local' }] }],
  ['measurer', { measurement: { command: 'cat src/other.local' } }],
  ['set-up', { workspace: { setup: 'cat src/other.local' } }],
])('a %s that fails at the baseline is told with the ignored files that were left behind', async (_, settings) => {
  const { code, stderr } = await scoreProject(settings, IGNORED).kaizen('run', 'score', '--agent-command', 'true');
  expect(code).toBe(1);
  expect(stderr).toContain('without these ignored files: src/other.local, .env, gen, src/a b.local. To bring one');
  expect(stderr).toMatch(/\.worktreeinclude.*workspace\.copy/);
});
