// Runs the README's commands on real projects, and prints the table of docs/trials.md.
// `npm run trials -- NAME...` runs only some, and `--sandbox` runs their commands in the sandbox.
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CACHE } from './fetch.js';
import { TRIALS } from './projects.js';
import { attempt } from './shell.js';
import { type Result, tryProject } from './steps.js';
import { PROGRAMS, type Program, type Trial } from './trial.js';

const COLUMNS = 'Project,Version,Kind,Guard found,Proposer,Gain,Verify,Merge,Untouched,Seconds'.split(',');

function checkPrograms({ needs, source }: Trial): void {
  const programs: Program[] = ['git', ...(source === 'npm' ? [] : ['apt' as const]), ...needs];
  const missing = programs.filter((name) => !attempt(PROGRAMS[name][0], { cwd: CACHE }).ok);
  if (missing.length === 0) return;
  const packages = missing.map((name) => PROGRAMS[name][1]).join(' ');
  throw new Error(`not installed: ${missing.join(', ')}. On Debian or Ubuntu: sudo apt-get install ${packages}`);
}

function rowOf(trial: Trial, flags: readonly string[]): string[] {
  const started = performance.now();
  const folder = realpathSync(mkdtempSync(join(tmpdir(), `kaizen-trial-${trial.name}-`)));
  const result: Result = {};
  console.error(`${trial.name}: working in ${folder}`);
  try {
    checkPrograms(trial);
    tryProject(trial, folder, result, flags);
    if (!process.env.KEEP) rmSync(folder, { recursive: true, force: true });
  } catch (error) {
    console.error(`${trial.name}: FAILED, and its folder is kept: ${error instanceof Error ? error.message : error}\n`);
    process.exitCode = 1;
  }
  const steps = [result.guard, result.gain, result.verify, result.merge, result.untouched];
  const failedAt = steps.indexOf(undefined);
  const [guard = '', ...rest] = steps.map((cell, at) => cell ?? (at === failedAt ? 'FAILED' : '-'));
  const seconds = String(Math.round((performance.now() - started) / 1000));
  return [trial.name, trial.version, trial.kind, guard, trial.edit ? 'scripted' : 'builtin', ...rest, seconds];
}

const flags = process.argv.includes('--sandbox') ? ['--sandbox'] : [];
const names = process.argv.slice(2).filter((word) => !flags.includes(word));
const known = TRIALS.map(({ name }) => name);
const unknown = names.find((name) => !known.includes(name));
if (unknown) {
  console.error(`error: there is no trial "${unknown}"; name any of ${known.join(', ')}`);
  process.exit(2);
}

mkdirSync(CACHE, { recursive: true });
const rows = TRIALS.filter(({ name }) => names.length === 0 || names.includes(name)).map((trial) =>
  rowOf(trial, flags),
);
for (const row of [COLUMNS, COLUMNS.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
