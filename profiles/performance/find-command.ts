import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { readText, walk } from '../../engine/system/files.js';
import { DEPENDENCY_FOLDER } from '../../engine/workspace/project.js';
import { lastCommand, packageScripts } from '../bundle.js';

const NAMES = ['bench', 'benchmark', 'benchmarks', 'perf', 'test:bench', 'test:perf'];
const REPORT = '"$KAIZEN_REPORTS/benchmark.json"';

function hasGoBenchmarks(project: string): boolean {
  if (!existsSync(join(project, 'go.mod'))) return false;
  return walk(project, (name) => name.startsWith('.') || DEPENDENCY_FOLDER.test(name)).some(
    (path) => path.endsWith('_test.go') && /^func Benchmark/m.test(readText(join(project, path)) ?? ''),
  );
}

/** The project's own benchmark. */
export function findBenchmark(project: string): string {
  const { scripts, run } = packageScripts(project);
  const several = Object.keys(scripts).filter((name) => /^(bench(mark)?|perf)[:_-][\w:-]+$/.test(name));
  const script = NAMES.find((name) => scripts[name]) ?? (several.length === 1 ? several[0] : undefined);
  if (script) return run(script);
  const makefile = readText(join(project, 'Makefile')) ?? '';
  const target = NAMES.find((name) => new RegExp(`^${name}\\s*:(?!=)`, 'm').test(makefile));
  if (target) return `make ${target}`;
  if (hasGoBenchmarks(project)) return "go test -run '^$' -bench . -benchmem ./...";
  if (several[0]) {
    const message = `the project has several benchmarks: ${several.join(', ')}`;
    throw new KaizenError('usage', message, `Choose one, such as --measure '${run(several[0])}'.`);
  }
  throw new KaizenError(
    'usage',
    'the project has no bench script, so there is nothing to time',
    "Name the command with --measure, such as --measure 'node bench.js', or add a script named bench.",
  );
}

/** hyperfine and Vitest print tables for people, and run for a fixed time. Only their JSON says how fast the code is. */
export function withJsonReport(command: string, project: string): string {
  const { scripts, run, calledBy } = packageScripts(project);
  const name = calledBy(command);
  const last = lastCommand((name && scripts[name]) || command);
  if (/--outputJson|--export-json/.test(last)) return command;
  let flags = /\bhyperfine /.test(last) ? `--export-json ${REPORT}` : undefined;
  if (/\bvitest(\.mjs)? bench\b/.test(last)) flags = `${/--run\b/.test(last) ? '' : '--run '}--outputJson ${REPORT}`;
  if (!flags) return command;
  return name ? run(name, flags) : `${command} ${flags}`;
}
