// Fetches the copy of Claude Code that tests/claude-code runs against. It is too large for the ordinary install.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const VERSION = '2.1.353';
const cache = fileURLToPath(new URL('../node_modules/.cache/claude-code', import.meta.url));
const done = join(cache, `fetched-${VERSION}`);

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

if (!existsSync(done)) {
  console.error(`Fetching Claude Code ${VERSION} into ${cache}`);
  rmSync(cache, { recursive: true, force: true });
  mkdirSync(join(cache, 'bin'), { recursive: true });
  writeFileSync(join(cache, 'package.json'), '{"private": true}\n');
  const flags = ['--prefix', cache, '--ignore-scripts', '--include=optional', '--no-audit', '--no-fund'];
  const npm = spawnSync('npm', ['install', ...flags, `@anthropic-ai/claude-code@${VERSION}`], { stdio: 'inherit' });
  if (npm.status !== 0) fail('npm could not install Claude Code; check the network and try again');

  // Without its install script, the program is only in the package for this platform.
  const scope = join(cache, 'node_modules', '@anthropic-ai');
  const program = readdirSync(scope)
    .map((name) => join(scope, name, 'claude'))
    .find((path) => existsSync(path));
  if (!program) fail(`Claude Code ${VERSION} has no build for ${process.platform}-${process.arch}`);
  symlinkSync(program, join(cache, 'bin', 'claude'));
  writeFileSync(done, '');
}
