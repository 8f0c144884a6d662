// Installs what is missing and builds dist/, so that every npm script works on a fresh clone.
// Output goes to stderr: stdout belongs to the command that follows.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

function run(program, ...args) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (error) console.error(`Could not run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  const locked = readJson('package-lock.json').packages;
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(root, manifest)) && readJson(manifest).version === locked[`node_modules/${name}`]?.version;
  });
}

// As npm's `prepare`, this may follow an install, or stand in for one: `npm pack` and `npm install -g .` make none.
const isReady = process.argv.includes('--prepare') ? existsSync(join(root, 'node_modules/typescript')) : isInstalled();
if (!isReady) run('npm', 'ci', '--include=dev', '--ignore-scripts', '--no-global', '--no-dry-run', '--prefix', root);
// Types are checked by `npm run typecheck`; skipping that here makes the build several times faster.
run(process.execPath, 'node_modules/typescript/bin/tsc', '--noCheck');
chmodSync(join(root, 'dist/cli/main.js'), 0o755);
await import('./bundle-dashboard.mjs');
