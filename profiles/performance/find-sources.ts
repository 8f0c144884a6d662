import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { readText, walk } from '../../engine/system/files.js';
import { shellWord } from '../../engine/system/text.js';
import { DEPENDENCY_FOLDER } from '../../engine/workspace/project.js';

/** The project's files, as the finders ask about them. */
interface Sources {
  has(path: string): boolean;
  /** The files whose path and text both match. */
  matching(path: RegExp, text?: RegExp): string[];
}

const FOLDER = '(?:bench|benches|benchmark|benchmarks|perf)';
const SCRIPT = new RegExp(`^(?:${FOLDER}/[^/_][^/]*|${FOLDER})\\.(?:[cm]?[jt]s|py|sh)$`);
const ENTRY = /^(index|run|runner|main|all|run_all|bench|benchmark|benchmarks)$/;
const HELPER = /^(utils?|helpers?|common|shared|fixtures?|data|setup|conftest|config)\b/;
const JS_HARNESS = /(?:from|require\()\s*['"](?:tinybench|mitata|benchmark)['"]/;

export const pythonOf = ({ has }: Pick<Sources, 'has'>): string =>
  ['.venv/bin/python', 'venv/bin/python'].find(has) ?? 'python3';
const words = (paths: string[]): string => paths.map(shellWord).join(' ');

const go = ({ has, matching }: Sources) =>
  has('go.mod') && matching(/_test\.go$/, /^func Benchmark/m)[0] && "go test -run '^$' -bench . -benchmem ./...";

const cargo = ({ has, matching }: Sources) =>
  has('Cargo.toml') && (matching(/(^|\/)benches\/.*\.rs$/)[0] ?? matching(/\.rs$/, /#\[bench\]/)[0]) && 'cargo bench';

function pytest(sources: Sources) {
  const files = sources.matching(/\.py$/, /^\s*def test\w*\([^)]*\bbenchmark\b/m);
  // Named one by one, since pytest by itself passes over a file called bench_parse.py.
  return files[0] && `${pythonOf(sources)} -m pytest --benchmark-only ${words(files)}`;
}

const vitest = ({ matching }: Sources) =>
  matching(/\.bench(mark)?\.[cm]?[jt]sx?$/, /from ['"]vitest['"]/)[0] && 'npx --no-install vitest bench';

function jmh({ has, matching }: Sources) {
  const isGradle = matching(/^([^/]+\/)?build\.gradle(\.kts)?$/, /champeau\.(gradle\.)?jmh/)[0];
  return isGradle && `${has('gradlew') ? './gradlew' : 'gradle'} jmh --rerun-tasks`;
}

function benchmarkDotNet({ matching }: Sources) {
  const [project, other] = matching(/\.[cf]sproj$/, /Include="BenchmarkDotNet"/);
  return project && !other && `dotnet run -c Release --project ${shellWord(project)} -- --filter '*'`;
}

function running(sources: Sources, path: string): string {
  if (path.endsWith('.py')) return `PYTHONPATH=. ${pythonOf(sources)} ${shellWord(path)}`;
  const typescript = sources.has('node_modules/.bin/tsx') ? 'npx --no-install tsx' : 'node';
  return `${path.endsWith('.sh') ? 'bash' : path.endsWith('ts') ? typescript : 'node'} ${shellWord(path)}`;
}

/** Scripts in a folder such as `benchmarks/`: its entry point, its only one, or all that use a harness. */
function scripts(sources: Sources) {
  const all = sources.matching(SCRIPT).filter((path) => !HELPER.test(basename(path)) && !path.endsWith('.d.ts'));
  const entries = all.filter((path) => dirname(path) === '.' || ENTRY.test(basename(path, extname(path))));
  const chosen = [entries, all].find(({ length }) => length === 1) ?? sources.matching(SCRIPT, JS_HARNESS);
  if (chosen.length > 0 || !all[0]) return chosen.map((path) => running(sources, path)).join(' && ');
  const message = `the project has several benchmarks: ${all.slice(0, 8).join(', ')}`;
  throw new KaizenError('usage', message, `Choose one, such as --measure ${shellWord(running(sources, all[0]))}.`);
}

/** The command for benchmarks that no script of the project's runs. */
export function commandForSources(project: string): string | undefined {
  const files = walk(
    project,
    (name) => name.startsWith('.') || name === 'target' || DEPENDENCY_FOLDER.test(name),
  ).sort();
  const sources: Sources = {
    has: (path) => existsSync(join(project, path)),
    matching: (path, text) =>
      files.filter((file) => path.test(file) && (text?.test(readText(join(project, file)) ?? '') ?? true)),
  };
  for (const find of [go, cargo, pytest, vitest, jmh, benchmarkDotNet, scripts]) {
    const command = find(sources);
    if (command) return command;
  }
  const [first] = sources.matching(new RegExp(`(^|/)${FOLDER}/`));
  if (!first) return undefined;
  throw new KaizenError(
    'usage',
    `the project has benchmarks, such as ${first}, but kaizen cannot tell how they are run`,
    "Name the command that builds and runs them, such as --measure 'cmake --build build && build/bench'.",
  );
}
