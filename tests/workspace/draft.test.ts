import { execSync } from 'node:child_process';
import { existsSync, statSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inCopy } from '../../engine/workspace/copy.js';
import { InPlace } from '../../engine/workspace/in-place.js';
import { Scope } from '../../engine/workspace/scope.js';
import { Worktree } from '../../engine/workspace/worktree.js';
import { contentsOf } from '../repositories/support.js';
import { makeProject, tempFolder } from '../support/project.js';

const sh = (cwd: string, command: string) => execSync(command, { cwd, encoding: 'utf8' }).trim().split(/\s+/).join(' ');
const change = (path: string, before: string | null, after: string | null) => ({
  path,
  before: before === null ? null : Buffer.from(before),
  after: after === null ? null : Buffer.from(after),
});

function setUp(mode: string) {
  const project = makeProject({
    '.gitignore': 'node_modules\n.env\nmade\nlarge\n',
    'src/a': 'a\n',
    'src/b': 'b\n',
    'data/open': 'open\n',
    'data/held': 'held\n',
  });
  project.write({ 'node_modules/p/index.js': 'package\n', '.env': 'env\n', 'large/open': '1\n', 'large/held': '2\n' });
  if (mode === 'in place') project.write({ made: 'made\n' });
  const [workFolder, base] = [tempFolder(), project.git('rev-parse', 'HEAD')];
  const setup = { command: 'generate', run: async ({ root }) => void sh(root, 'echo made > made') };
  const plan = { repository: project.root, prefix: '', logs: tempFolder(), copy: ['.env'], link: ['large'], setup };
  const open = () =>
    mode === 'in place'
      ? new InPlace(project.root, workFolder, () => new Scope({ defaults: ['src'], immutable: [] }))
      : new Worktree({ ...plan, workFolder, base, head: () => base, warn: () => {} });
  return { project, open };
}

describe.each(['worktree', 'in place'])('a draft (%s)', (mode) => {
  const HIDDEN = ['data', 'data/held', 'large/held'];

  test('has the changes and all that commands need, and no hidden file', async () => {
    const { project, open } = setUp(mode);
    const [workspace, before] = [open(), contentsOf(project, 'src data large node_modules')];
    const draft = await workspace.draft([change('src/a', 'a\n', 'A\n'), change('src/c', null, 'c\n')], HIDDEN);
    expect(sh(draft.root, 'cat src/* data/* large/* .env made node_modules/p/*')).toBe('A b c open 1 env made package');
    expect([...(await draft.files())].sort()).toEqual(['.gitignore', 'data/open', 'src/a', 'src/b', 'src/c']);
    expect(await draft.cleanUp(new Set())).toEqual({ altered: [], left: [] });
    expect(sh((await workspace.current()).root, 'cat src/* data/*')).toBe('a b held open');
    await workspace.dispose();
    expect([existsSync(draft.root), project.git('worktree', 'list').split('\n').length]).toEqual([false, 1]);
    expect(contentsOf(project, 'src data large node_modules')).toBe(before);
  });

  test.each(['the same process', 'a later one'])('starts again from the kept code, in %s', async (when) => {
    const { open } = setUp(mode);
    const first = open();
    const earlier = await first.draft([change('src/a', 'a\n', 'A\n'), change('src/c', null, 'c\n')], HIDDEN);
    sh(earlier.forCommand().root, 'rm src/b; mkdir src/b; echo 1 > src/b/x; echo 2 > data/open; echo 3 > src/new');
    sh(earlier.root, 'touch "$(git rev-parse --git-dir)/index.lock"');
    const { ctimeMs } = statSync(`${earlier.root}/node_modules/p/index.js`);
    const draft = await (when === 'a later one' ? open() : first).draft([change('src/d', null, 'd\n')], HIDDEN);
    expect([sh(draft.root, 'cat src/* data/* large/*'), draft.isBuilt]).toEqual(['a b d open 1', false]);
    expect(statSync(`${draft.root}/node_modules/p/index.js`).ctimeMs, 'no second copy').toBe(ctimeMs);
  });
});

test('a copy keeps the times by which a build tool knows that its output is stale', async () => {
  const project = makeProject({ 'a-source': 'new\n', 'z-output': 'old\n' }, { git: false });
  utimesSync(project.path('z-output'), 1, 1);
  const plan = { root: project.root, project: project.root, logs: tempFolder() };
  expect(await inCopy(plan, async ({ root }) => sh(root, 'find a-source -newer z-output'))).toBe('a-source');
});
