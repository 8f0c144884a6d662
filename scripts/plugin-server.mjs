// Starts `kaizen mcp` from a copy of this repository that nobody has built, which is how Claude Code installs a plugin.
// Stdout belongs to the protocol.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const at = (...path) => join(root, ...path);
const has = (...path) => fs.existsSync(at(...path));
const changedAt = (path) => fs.statSync(at(path), { throwIfNoEntry: false })?.mtimeMs ?? -1;
const readJson = (path) => JSON.parse(fs.readFileSync(at(path), 'utf8'));
const require = createRequire(at('package.json'));
const [LOCK, LOG] = [at('.install.pid'), at('.install.log')];
const PAGE = join('pages', 'browser');

/** npm writes its own record last, so an install that was cut off lacks it. */
function isInstalled() {
  const folders = require.resolve.paths('any-package');
  const isThere = (name) => folders.some((folder) => fs.existsSync(join(folder, name, 'package.json')));
  const isWhole =
    !has('package-lock.json') || ['.package-lock.json', '.modules.yaml'].some((name) => has('node_modules', name));
  return isWhole && Object.keys(readJson('package.json').dependencies).every(isThere);
}

function isAnotherInstalling() {
  try {
    const isRecent = Date.now() - fs.statSync(LOCK).mtimeMs < 15 * 60_000;
    return isRecent && process.kill(Number(fs.readFileSync(LOCK, 'utf8')) || process.pid, 0);
  } catch {
    return false;
  }
}

async function install() {
  while (isAnotherInstalling()) await sleep(200);
  if (isInstalled()) return;
  fs.rmSync(LOCK, { force: true });
  try {
    fs.writeFileSync(LOCK, '', { flag: 'wx' });
  } catch (error) {
    if (error.code === 'EEXIST') return install();
    throw error;
  }
  console.error('kaizen: installing its packages, once');
  const isDevelopers = has('node_modules/.package-lock.json') && has('node_modules/typescript');
  const args = [has('package-lock.json') ? 'ci' : 'install', isDevelopers ? '--include=dev' : '--omit=dev'];
  const log = fs.openSync(LOG, 'w');
  // Detached, so that it finishes even if the client gives up on this start. The next one then finds it done.
  const npm = spawn('npm', [...args, '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'], {
    cwd: root,
    stdio: ['ignore', log, log],
    detached: true,
  });
  fs.writeFileSync(LOCK, String(npm.pid));
  const [code] = await once(npm, 'exit').finally(() => fs.rmSync(LOCK, { force: true }));
  if (code !== 0) throw new Error(`npm could not install its packages:\n${fs.readFileSync(LOG, 'utf8').slice(-2000)}`);
  fs.rmSync(LOG);
}

/** The sources that are newer than what was built from them. A packed kaizen has none. */
function staleSources() {
  if (!has('tsconfig.json')) return [];
  const folders = readJson('tsconfig.json').include.filter((folder) => has(folder));
  return folders
    .flatMap((folder) => fs.readdirSync(at(folder), { recursive: true }).map((path) => join(folder, path)))
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.d.ts') && !path.startsWith(PAGE))
    .map((source) => ({ source, built: join('dist', source.replace(/\.ts$/, '.js')) }))
    .filter(({ source, built }) => changedAt(source) > Math.max(changedAt(built), changedAt('dist/.tsbuildinfo')));
}

/** With the esbuild that tsx brings: TypeScript is no runtime dependency, and would take many times as long. */
async function build(sources) {
  const esbuild = createRequire(require.resolve('tsx'))('esbuild');
  const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax: true } };
  const compile = async ({ source, built }) => {
    const options = { loader: 'ts', target: 'node20', sourcefile: source, tsconfigRaw };
    const { code } = await esbuild.transform(fs.readFileSync(at(source), 'utf8'), options);
    // Another session may be starting too, and must never load half a file.
    const draft = at(`${built}.${process.pid}`);
    fs.mkdirSync(dirname(draft), { recursive: true });
    fs.writeFileSync(draft, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
    fs.renameSync(draft, at(built));
  };
  await Promise.all(sources.map(compile));
  // What tsc remembers of dist/ no longer holds.
  fs.rmSync(at('dist/.tsbuildinfo'), { force: true });
  await esbuild.stop();
}

function isPageStale() {
  const sources = has(PAGE) ? fs.readdirSync(at(PAGE), { recursive: true }) : [];
  return sources.some((path) => changedAt(join(PAGE, path)) > changedAt('dist/pages/page.js'));
}

try {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    throw new Error(`it needs Node.js 20.19 or later, not ${process.version}`);
  if (!isInstalled()) await install();
  const stale = staleSources();
  if (stale.length > 0) await build(stale);
  // Only the dashboard needs its page, and says so itself when that is missing.
  if (stale.length > 0 || isPageStale())
    await import('./bundle-dashboard.mjs').catch((error) => console.error(`warning: ${error.message}`));
} catch (error) {
  console.error(`error: kaizen cannot start: ${error.message}`);
  console.error(`fix: Run \`npm run build\` in ${root}, then reconnect the server with /mcp.`);
  process.exit(1);
}

process.argv.splice(2, 0, 'mcp');
await import(pathToFileURL(at('dist/cli/main.js')).href);
