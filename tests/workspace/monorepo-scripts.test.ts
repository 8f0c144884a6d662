// In a monorepo, a guard or measurer is made of the packages' own scripts.
import { expect, test } from 'vitest';
import { namedBy } from '../../engine/checks/protected/named-files.js';
import { changesSettings } from '../../engine/checks/protected/settings.js';
import { Scope } from '../../engine/workspace/scope.js';
import { improve } from '../repositories/support.js';
import { makeProject, scoreProject } from '../support/project.js';

const json = (value) => JSON.stringify(value);
const member = (name) => ({
  [`packages/${name}/package.json`]: json({ name: `@acme/${name}`, scripts: { check: 'node check.js', other: 'x' } }),
  [`packages/${name}/check.js`]: '',
});

test.each([
  ['npm run --workspaces --if-present check', ['a', 'b']],
  ['npm run check -ws', ['a', 'b']],
  ['pnpm --recursive --if-present run check', ['a', 'b']],
  ['pnpm -r check', ['a', 'b']],
  ["pnpm --filter '@acme/*' check", ['a', 'b']],
  ['yarn workspaces foreach --all run check', ['a', 'b']],
  ['npx turbo run check', ['a', 'b']],
  ['lerna run check', ['a', 'b']],
  ['npx nx run-many -t check', ['a', 'b']],
  ['npm run all', ['a', 'b']],
  ['npm run check -w packages/a', ['a']],
  ['npm run check --workspace=@acme/b', ['b']],
  ['npm run check -w packages/a -w @acme/b', ['a', 'b']],
  ['pnpm --filter ./packages/b check', ['b']],
  ['yarn workspace @acme/a check', ['a']],
  ['yarn workspace @acme/a node check.js', ['a']],
  ['npm --prefix packages/b run check', ['b']],
  ['npm run check -- -r setup', []],
])('`%s` runs the script of %j', (command, names) => {
  const top = { 'package.json': json({ scripts: { all: 'pnpm -r check' } }) };
  const { root } = makeProject({ ...top, ...member('a'), ...member('b') }, { git: false });
  const { scripts } = namedBy(root, [command], new Scope({ defaults: ['packages'], immutable: [] }), []);
  expect(scripts).toEqual(names.map((name) => `packages/${name}/check.js`));
});

test("pnpm's list of packages is a setting, and its overrides are not", () => {
  const [path, before] = ['pnpm-workspace.yaml', "packages:\n- a\n\n# More\n- b\noverrides:\n  x: '1'\n"];
  const isRefused = (after) =>
    changesSettings('pnpm', { path, before: Buffer.from(before), after: Buffer.from(after) });
  expect([before.replace('- b\n', ''), before.replace("'1'", "'2'")].map(isRefused)).toEqual([true, false]);
});

test("a change that turns off a package's tests is refused, and one beside them is kept", async () => {
  const project = scoreProject(
    { guards: 'auto', mutation_targets: { defaults: ['**'] } },
    {
      'package.json': json({ workspaces: ['packages/a', 'packages/b'] }),
      'packages/a/package.json': json({ name: 'a', scripts: { test: 'test $(cat ../../src/value) -ge 50' } }),
      'packages/b/package.json': json({ name: 'b' }),
    },
  );
  await improve(project, [
    'echo 10 > src/value; sed -i.old s/50/0/ packages/a/package.json; rm packages/a/*.old',
    `echo 10 > src/value; echo '${json({ workspaces: ['packages/b'] })}' > package.json`,
    `echo 80 > src/value; echo '${json({ name: 'b', private: true })}' > packages/b/package.json`,
  ]);
  expect(project.trail().reasons()).toEqual(['measurer_edited', 'measurer_edited', 'improved']);
});

test('a package that is chosen by its folder is found at any depth', () => {
  const files = { 'a/b/c/d/package.json': json({ scripts: { check: 'node check.js' } }), 'a/b/c/d/check.js': '' };
  const { root } = makeProject(files, { git: false });
  const { scripts } = namedBy(root, ['npm run check -w a/b/c/d'], new Scope({ defaults: ['a'], immutable: [] }), []);
  expect(scripts).toEqual(['a/b/c/d/check.js']);
});
