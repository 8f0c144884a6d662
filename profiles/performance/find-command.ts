import { createRequire } from 'node:module';
import { join } from 'node:path';
import { z } from 'zod';
import { KaizenError } from '../../engine/errors.js';
import { readJson, readText } from '../../engine/system/files.js';
import { lastCommand, packageScripts } from '../bundle.js';
import { commandForSources } from './find-sources.js';

const NAMES = ['bench', 'benchmark', 'benchmarks', 'perf', 'test:bench', 'test:perf'];
const REPORT = '"$KAIZEN_REPORTS/benchmark.json"';

/** The project's own benchmark, if it has one. */
export function findBenchmark(project: string): string | undefined {
  const { scripts, run } = packageScripts(project);
  const several = Object.keys(scripts).filter((name) => /^(bench(mark)?|perf)[:_-][\w:-]+$/.test(name));
  const script = NAMES.find((name) => scripts[name]) ?? (several.length === 1 ? several[0] : undefined);
  if (script) return run(script);
  const makefile = readText(join(project, 'Makefile')) ?? '';
  const target = NAMES.find((name) => new RegExp(`^${name}\\s*:(?!=)`, 'm').test(makefile));
  if (target) return `make ${target}`;
  if (several[0]) {
    const message = `the project has several benchmarks: ${several.join(', ')}`;
    throw new KaizenError('usage', message, `Choose one, such as --measure '${run(several[0])}'.`);
  }
  return commandForSources(project);
}

function vitestMajor(project: string): number | undefined {
  try {
    const manifest = readJson(createRequire(join(project, 'package.json')).resolve('vitest/package.json'));
    return Number.parseInt(z.object({ version: z.string() }).parse(manifest).version, 10);
  } catch {
    return undefined;
  }
}

/** Version 5 has replaced the flag. Where the version is not known, the table is read. */
function vitestReport(project: string): string {
  const major = vitestMajor(project);
  if (major === undefined) return '';
  return major >= 5 ? `--reporter=json --outputFile.json=${REPORT}` : `--outputJson ${REPORT}`;
}

/** The tables of hyperfine and Vitest are rounded for people. Their JSON has all the digits. */
export function withJsonReport(command: string, project: string): string {
  const { scripts, run, calledBy } = packageScripts(project);
  const name = calledBy(command);
  const last = lastCommand((name && scripts[name]) || command);
  if (/--outputJson|--outputFile|--export-json/.test(last)) return command;
  let flags = /\bhyperfine /.test(last) ? `--export-json ${REPORT}` : undefined;
  if (/\bvitest(\.mjs)? bench\b/.test(last))
    flags = `${/--run\b/.test(last) ? '' : '--run '}${vitestReport(project)}`.trim();
  if (!flags) return command;
  return name ? run(name, flags) : `${command} ${flags}`;
}
