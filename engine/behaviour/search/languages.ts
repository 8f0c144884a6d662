// How each language's runner is started.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../calls.js';
import { type Language, languageOf, type ReplayPlan, type Version } from '../plan.js';
import type { Recording } from './recording.js';
import type { RunnerStart } from './runner.js';

interface Needs {
  plan: ReplayPlan;
  /** The language's own folder, with the recording and Python's scripts. */
  folder: string;
  /** The files that calls refer to. */
  entries: string[];
  recording: Recording;
}

async function node({ plan, folder, entries }: Needs, version: Version): Promise<RunnerStart> {
  const { bundle } = await import('../node/bundle.js');
  const path = join(folder, `${version}.json`);
  writeFileSync(path, JSON.stringify(await bundle(plan, version, entries)));
  const permission = process.allowedNodeEnvironmentFlags.has('--permission') ? '' : 'experimental-';
  const flags = [`--${permission}permission`, '--allow-fs-read=*', `--max-old-space-size=${LIMITS.memoryMb}`];
  // Compiling in the background costs more than it gains in so short a life.
  const frugal = ['--no-warnings', '--single-threaded', '--no-opt'];
  const argv = [process.execPath, ...flags, ...frugal, join(import.meta.dirname, '../node/runner.js'), path];
  return { argv, cwd: plan.root, env: { NODE_OPTIONS: '' } };
}

async function python({ plan, folder, entries, recording }: Needs, version: Version): Promise<RunnerStart> {
  const { root, files } = plan;
  const environments = ['.venv', 'venv'].map((name) => join(root, name, 'bin/python'));
  const { python = environments.find(existsSync) ?? 'python3', importRoots = [] } = recording.python ?? {};
  const present = files.filter((file) => languageOf(file.path) === 'python' && file[version] !== null);
  const texts = Object.fromEntries(present.map((file) => [file.path, file[version]]));
  const path = join(folder, `${version}.json`);
  writeFileSync(path, JSON.stringify({ root, texts, entries, importRoots, memoryMb: LIMITS.memoryMb }));
  return { argv: [python, '-B', join(folder, 'kaizen_runner.py'), path], cwd: root };
}

export const RUNNERS: Record<Language, (needs: Needs, version: Version) => Promise<RunnerStart>> = { node, python };
