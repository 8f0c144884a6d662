// A new user of kaizen, with a checkout of the project and some work under way in it.
import { appendFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE, npmModules, unpack } from './fetch.js';
import { attempt, type Place, run } from './shell.js';
import type { Trial } from './trial.js';

const KAIZEN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

const COMMIT_AND_WORK = `
git init --quiet --initial-branch=main
echo first > NOTES.txt
git add --all
git commit --quiet --message 'The project as published'
git tag published
git branch other
echo stashed >> NOTES.txt
git stash --quiet
echo staged >> NOTES.txt
git add NOTES.txt
echo unstaged >> NOTES.txt
echo untracked > TODO.txt
echo TOKEN=private > .env`;

function commands(bin: string): string {
  writeFileSync(join(bin, 'kaizen'), `#!/bin/sh\nexec "${process.execPath}" "${KAIZEN}" "$@"\n`, { mode: 0o755 });
  // A link, as `npm install --global` makes.
  symlinkSync(join(npmModules(), 'pnpm/bin/pnpm.cjs'), join(bin, 'pnpm'));
  // rustup's stand-ins need the real home.
  const cargo = attempt('rustup which cargo', { cwd: bin });
  return [bin, ...(cargo.ok ? [dirname(cargo.stdout.trim())] : []), process.env.PATH].join(delimiter);
}

export function newUser(trial: Trial, folder: string): Place {
  const made = (path: string) => {
    mkdirSync(join(folder, path), { recursive: true });
    return join(folder, path);
  };
  const [HOME, cwd] = [made('home'), made(`home/${trial.name}`)];
  const PATH = commands(made('bin'));
  writeFileSync(join(HOME, '.gitconfig'), '[user]\nname = New user\nemail = new@example.invalid\n');
  writeFileSync(join(HOME, '.npmrc'), 'update-notifier=false\n');

  unpack(trial, cwd);
  appendFileSync(join(cwd, '.gitignore'), ['', '.env', ...(trial.ignore ?? []), ''].join('\n'));
  // Installing needs the real environment, which says where the registries are.
  const installing = { ...process.env, PATH, CACHE, MODULES: npmModules() };
  for (const command of trial.setUp ?? []) run(command, { cwd, env: installing });

  const own = { PATH, HOME, KAIZEN_HOME: join(HOME, '.kaizen'), TMPDIR: made('tmp') };
  const place = { cwd, env: { ...own, LANG: 'C.UTF-8', GIT_CONFIG_NOSYSTEM: '1', ...trial.env } };
  run(COMMIT_AND_WORK, place);
  return place;
}
