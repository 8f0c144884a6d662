// Monorepos, installed offline by the real Yarn.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentDoing, packageRoot, scoreProject } from '../support/project.js';
import { improve, sh } from './support.js';

const json = (value) => JSON.stringify(value);
const setTo = (score) => `echo 'module.exports = ${score};' > packages/lib/index.js`;

/** The score is the sum of a package of the repository's own and one from outside, which lies in Yarn's cache. */
function monorepo(linker) {
  const project = scoreProject(
    {
      measurement: { command: 'yarn workspace app node bench.js' },
      mutation_targets: { defaults: ['packages/lib/index.js'] },
      guards: 'auto',
    },
    {
      '.gitignore': 'node_modules/\n.yarn/\n.pnp.*\n',
      '.yarnrc.yml': `nodeLinker: ${linker}\nenableNetwork: false\nenableTelemetry: false\n`,
      'package.json': json({ name: 'top', private: true, workspaces: ['packages/*'] }),
      'packages/lib/package.json': json({ name: 'lib', version: '1.0.0' }),
      'packages/lib/index.js': 'module.exports = 100;\n',
      'packages/app/package.json': json({
        name: 'app',
        scripts: { test: `node -e "process.exit(+(require('lib') < 50))"` },
        dependencies: { lib: 'workspace:*', one: 'file:../../outside/one.tgz' },
      }),
      'packages/app/bench.js': "console.log('score=' + (require('lib') + require('one')));\n",
      'outside/package/package.json': json({ name: 'one', version: '1.0.0' }),
      'outside/package/index.js': 'module.exports = 1;\n',
    },
  );
  const yarn = join(packageRoot, 'node_modules/@yarnpkg/cli-dist/bin/yarn.js');
  project.env = { PATH: `${project.path('.git/bin')}:${process.env.PATH}` };
  sh(project, `mkdir .git/bin && ln -s '${yarn}' .git/bin/yarn`);
  sh(project, 'tar -czf outside/one.tgz -C outside package && yarn install');
  return project.commit('Install');
}

test.each(['node-modules', 'pnp'])("%s: the worktree's packages are measured, guarded and replayed", async (linker) => {
  const project = monorepo(linker);
  const summary = await improve(project, [setTo(80), setTo(10)]);
  expect([summary.baseline.score, summary.current.score]).toEqual([101, 81]);
  expect(project.trail().reasons()).toEqual(['improved', 'guard_failed']);
  expect((await project.kaizen('verify')).code).toBe(0);
  expect(sh(project, 'yarn workspace app node bench.js')).toBe('score=101');
  expect(project.git('status', '--porcelain')).toBe('');
});

test("Plug'n'Play: a lock file that is behind the manifest is named, with the fix", async () => {
  const project = monorepo('pnp').write({ 'packages/new/package.json': json({ name: 'new' }) });
  const { code, stderr } = await project.commit().kaizen('run', 'score', '--agent-command', agentDoing(setTo(80)));
  expect(code).toBe(1);
  expect(stderr).toMatch(/Plug'n'Play.*lockfile would have been modified.*commit yarn\.lock/s);
});
