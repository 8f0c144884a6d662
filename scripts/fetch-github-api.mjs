// Fetches GitHub's published API description for tests/teams. Its package unpacks to 400 MB, so one file is kept.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const cwd = fileURLToPath(new URL('../node_modules/.cache/github-api', import.meta.url));
const wanted = 'package/generated/api.github.com.json';

if (!existsSync(join(cwd, 'description.json'))) {
  mkdirSync(cwd, { recursive: true });
  const pack = ['pack', '--silent', '--pack-destination', cwd, '@octokit/openapi@24.0.0'];
  const archive = execFileSync('npm', pack, { cwd, encoding: 'utf8' }).trim();
  execFileSync('tar', ['xzf', archive, wanted], { cwd });
  renameSync(join(cwd, wanted), join(cwd, 'description.json'));
  for (const name of [archive, 'package']) rmSync(join(cwd, name), { recursive: true });
}
