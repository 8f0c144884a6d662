// Makes the fixtures of a release: npx tsx tests/released/make/main.ts BUILT_RELEASE [FIXTURE...]
// A fixture that is there already is never made again, since the tests vouch for the bytes that users have.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { reserve } from '../common.js';
import { RELEASE, Recorder } from './recorder.js';
import { SCENARIOS } from './scenarios.js';

const [built = '', ...wanted] = process.argv.slice(2);
if (!built || !existsSync(join(built, 'dist/cli/main.js')))
  throw new Error('Name the folder of a built release: it has dist/cli/main.js and node_modules.');
const { version } = JSON.parse(readFileSync(join(built, 'package.json'), 'utf8'));
const target = fileURLToPath(new URL(`../${version}`, import.meta.url));

Object.assign(process.env, { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' });
mkdirSync(target, { recursive: true });
const copy = await reserve(basename(RELEASE));
mkdirSync(RELEASE);
// A trail names the folder that kaizen is installed in, so the release runs from a copy.
const ownFiles =
  'for name in *; do [ "$name" = node_modules ] || cp -R "$name" "$0"; done; ln -s "$PWD/node_modules" "$0"';
execFileSync('sh', ['-ec', ownFiles, RELEASE], { cwd: resolve(built) });

for (const name of wanted.length > 0 ? wanted : Object.keys(SCENARIOS)) {
  const archive = join(target, `${name}.tar.gz`);
  if (existsSync(archive)) continue;
  const { folder, release } = await reserve(name);
  try {
    await SCENARIOS[name](new Recorder(folder));
    execFileSync('tar', [
      '-czf',
      archive,
      '--owner=0',
      '--group=0',
      '--numeric-owner',
      '-C',
      folder,
      'project',
      'home',
    ]);
    console.log(`made ${name}`);
  } catch (error) {
    console.error(`${name} failed:`, error);
    process.exitCode = 1;
  } finally {
    release();
  }
}
copy.release();
