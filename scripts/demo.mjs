// Runs kaizen on a copy of a real package, fast-uri, with the tests that it ships as the guard.
// It needs no model, key or network, and writes only to a temporary folder.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PACKAGE = 'fast-uri';
const TEST_DEPENDENCIES = ['tape', 'ajv'];
const GUARD = 'node node_modules/tape/bin/tape "test/*.test.js"';

const root = fileURLToPath(new URL('..', import.meta.url));
const modules = join(root, 'node_modules');
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'kaizen-demo-')));
const repository = join(folder, PACKAGE);

// Inside a git hook, GIT_DIR and its kin would point every command at the wrong repository.
const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_'));
const env = { ...Object.fromEntries(inherited), KAIZEN_HOME: join(folder, 'home') };

function git(...args) {
  try {
    execFileSync('git', args, { cwd: repository, env, stdio: 'pipe' });
  } catch (error) {
    console.error(
      error.code === 'ENOENT' ? 'The demo needs git. Install it and run `npm start` again.' : error.message,
    );
    process.exit(1);
  }
}

function copyPackage() {
  cpSync(join(modules, PACKAGE), repository, { recursive: true, dereference: true });
  mkdirSync(join(repository, 'node_modules'), { recursive: true });
  for (const name of TEST_DEPENDENCIES) {
    symlinkSync(join(modules, name), join(repository, 'node_modules', name), 'junction');
  }
  writeFileSync(join(repository, '.gitignore'), 'node_modules\n');
  return JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8')).version;
}

const version = copyPackage();
git('init', '--quiet', '--template=', '--initial-branch=main');
git('config', 'user.name', 'Kaizen demo');
git('config', 'user.email', 'demo@example.invalid');
git('config', 'commit.gpgsign', 'false');
git('add', '--all');
git('commit', '--quiet', '--no-verify', '--message', `${PACKAGE} ${version} as published`);

console.error(`Refactoring a copy of ${PACKAGE} ${version}, guarded by its own tests, in ${repository}\n`);
const run = ['run', 'code-refactoring', '-C', repository, '--autonomy', 'autonomous', '--guard', GUARD];
// The rules find seven changes in this version; further iterations would only report that.
const limits = ['--scope', 'index.js', '--scope', 'lib/**', '--budget', '7'];
const { status } = spawnSync(process.execPath, [join(root, 'dist/cli/main.js'), ...run, ...limits], {
  env,
  stdio: 'inherit',
});

console.error(`\nThe demo's repository is ${repository}; delete ${folder} when you are done.`);
process.exit(status ?? 1);
