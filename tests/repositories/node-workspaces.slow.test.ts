// Monorepos, installed offline by the real npm and pnpm.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, packageRoot, scoreProject } from '../support/project.js';
import { contentsOf, improve, sh } from './support.js';

const INSTALL = {
  npm: 'npm install --offline --no-audit --no-fund',
  pnpm: 'pnpm install --offline',
};
const json = (value) => JSON.stringify(value);
const setTo = (score, file = 'packages/lib/index.js') => `echo 'module.exports = ${score};' > ${file}`;

/**
 * The app reaches the library in three ways: by itself, through the library's own program, and through a package from
 * outside that loads what it is told to, as test runners do.
 */
function monorepo(manager, { spec = manager === 'npm' ? '*' : 'workspace:*', app = {}, settings = {} } = {}) {
  const packages = spec.startsWith('file:') ? ['packages/app'] : ['packages/*'];
  const project = scoreProject(
    {
      measurement: {
        command: 'cd packages/app && node bench.js && PATH=node_modules/.bin:../../node_modules/.bin:$PATH lib-score',
      },
      kpis: ['direct', 'program', 'loaded'].map((name) => ({ name, direction: 'minimize' })),
      mutation_targets: { defaults: ['packages/lib/index.js'] },
      ...settings,
    },
    {
      '.gitignore': 'node_modules/\n',
      'package.json': json({ name: 'top', private: true, ...(manager === 'npm' && { workspaces: packages }) }),
      ...(manager === 'pnpm' && { 'pnpm-workspace.yaml': `packages: ${json(packages)}\nupdateNotifier: false\n` }),
      'packages/lib/package.json': json({ name: '@acme/lib', version: '1.0.0', bin: { 'lib-score': 'cli.js' } }),
      'packages/lib/index.js': 'module.exports = 100;\n',
      'packages/lib/cli.js': "#!/usr/bin/env node\nconsole.log('program=' + require('./index.js'));\n",
      'packages/app/package.json': json({
        name: 'app',
        version: '1.0.0',
        scripts: { test: `node -e "process.exit(+(require('@acme/lib') < 50))"` },
        dependencies: { '@acme/lib': spec, loader: 'file:../../outside/loader.tgz' },
        ...app,
      }),
      'packages/app/bench.js':
        "console.log('direct=' + require('@acme/lib'));\nconsole.log('loaded=' + require('loader')('@acme/lib'));\n",
      'outside/package/package.json': json({ name: 'loader', version: '1.0.0' }),
      'outside/package/index.js': 'module.exports = (name) => require(name);\n',
    },
  );
  project.env = { PATH: `${project.path('.git/bin')}:${process.env.PATH}` };
  sh(project, `mkdir .git/bin && ln -s '${join(packageRoot, 'node_modules/pnpm/bin/pnpm.cjs')}' .git/bin/pnpm`);
  sh(project, `chmod +x packages/lib/cli.js && tar -czf outside/loader.tgz -C outside package && ${INSTALL[manager]}`);
  return project.commit('Install');
}

const allAt = (score) => ({ direct: score, program: score, loaded: score });
const installed = (project) => contentsOf(project, 'node_modules packages');

test.each(['npm', 'pnpm'])("%s: the worktree's packages are measured and guarded", async (manager) => {
  const project = monorepo(manager, { settings: { guards: 'auto' } });
  const before = installed(project);
  const summary = await improve(project, [setTo(80), setTo(10)]);
  expect([summary.baseline, summary.current]).toEqual([allAt(100), allAt(80)]);
  expect(project.trail().reasons()).toEqual(['improved', 'guard_failed']);
  expect(project.read('packages/lib/index.js')).toContain('100');
  expect(project.git('status', '--porcelain')).toBe('');
  expect(installed(project)).toEqual(before);
});

test.each(['npm', 'pnpm'])(
  "%s: a guard that rewrites, removes and installs packages leaves the user's alone",
  async (manager) => {
    const rewrite = `cd packages/app && echo // >> $(node -p "require.resolve('loader')")`;
    const shims = `! grep -r "$USERS" node_modules/.bin packages/app/node_modules/.bin`;
    const reinstall = `rm -r node_modules/.pnpm/loader* node_modules/loader; CI=1 ${INSTALL[manager]}`;
    const guards = [shims, rewrite, reinstall].map((command, at) => ({ name: `guard ${at}`, command }));
    const project = monorepo(manager, { settings: { guards } });
    project.env.USERS = project.root;
    const before = installed(project);
    expect((await improve(project, [`(${reinstall}; ${rewrite}) && ${setTo(80)}`])).current).toEqual(allAt(80));
    expect(installed(project)).toEqual(before);
  },
);

test.each([
  ['an injected package', { app: { dependenciesMeta: { '@acme/lib': { injected: true } } } }],
  ['a file: dependency', { spec: 'file:../lib' }],
  [
    'a file: dependency that the set-up installs',
    { spec: 'file:../lib', settings: { workspace: { setup: INSTALL.pnpm } } },
  ],
])('pnpm: %s, which is installed as a copy, follows the edits', async (_, options) => {
  const project = monorepo('pnpm', options);
  expect((await improve(project, [setTo(80)])).current).toEqual(allAt(80));
  expect(sh(project, `cd packages/app && node -p "require('@acme/lib')"`)).toBe('100');
});

test("a run in one package of a monorepo sees its neighbours as committed, not as in the user's folder", async () => {
  const project = monorepo('npm').write({ 'packages/app/cost.js': 'module.exports = 5;\n' }).commit();
  project.write({ 'packages/lib/index.js': 'module.exports = 7;\n' });
  const app = new Project(project.path('packages/app')).profile({
    name: 'score',
    autonomy: 'autonomous',
    measurement: { command: `node -p "require('loader')('@acme/lib') + require('./cost')"` },
    kpis: [{ name: 'score', direction: 'minimize' }],
    mutation_targets: { defaults: ['cost.js'] },
  });
  const summary = await improve(app, [setTo(1, 'cost.js')]);
  expect([summary.baseline.score, summary.current.score]).toEqual([105, 101]);
  expect(project.git('diff', '--name-only', 'HEAD', summary.branch)).toBe('packages/app/cost.js');
});
