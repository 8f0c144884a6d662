// A written benchmark is tried in a copy of the project: as it is, and then with faults planted in the scope.

import { join } from 'node:path';
import { z } from 'zod';
import type { RunState } from '../../loop/state.js';
import type { BenchmarkKit } from '../../measure/builtin.js';
import type { Benchmark, BenchmarkPart } from '../../measure/config.js';
import { BENCHMARK_PARTS, fileNameOf, writeMeasurerFiles } from '../../measure/config.js';
import { failureOf } from '../../process/command.js';
import { entryAt, readJson, remove } from '../../system/files.js';
import { shellWord } from '../../system/text.js';
import { BENCHMARK_LIMITS } from '../../tasks/benchmark.js';
import { SHORTEST_TIMEOUT_MS } from '../../trial/shell.js';
import { inCopy } from '../../workspace/copy.js';
import { isReserved, Scope } from '../../workspace/scope.js';
import type { Checkout, SourceFiles } from '../../workspace/workspace.js';
import type { ContractNeeds } from './contract-check.js';
import { watchFiles } from './contract-check.js';

/** What planted code does to the calls that come from outside the scope. */
interface Fault {
  /** It only notes their input. */
  watch?: true;
  /** Each takes longer by this multiple of its time. */
  slower?: number;
  /** Their results are wrong from this one on, counted from 0. */
  wrongFrom?: number;
  /** Those of functions that return nothing do nothing. */
  skip?: true;
}

const seenSchema = z.object({
  calls: z.number(),
  /** How many gave a result, and how many threw. */
  results: z.number(),
  errors: z.number(),
  /** The time in the calls, and in noting their input. */
  ms: z.number(),
  ownMs: z.number(),
  /** Hashes of the first calls' arguments. */
  inputs: z.array(z.string()),
});
type Seen = z.infer<typeof seenSchema>;
const NOTHING_SEEN: Seen = { calls: 0, results: 0, errors: 0, ms: 0, ownMs: 0, inputs: [] };

interface Outcome {
  failure?: string;
  timedOut: boolean;
  ms: number;
  seen: Seen;
}
type Runner = (fault?: Fault, timeoutMs?: number) => Promise<Outcome>;

/** The planted slowdown should double the time. This much is asked for, in one of so many tries on a busy machine. */
const SLOWDOWN = { least: 1.4, tries: 3 };
/** Kept changes leave less and less of a reused benchmark's time in the scope. */
const REUSED_LIMITS = { ...BENCHMARK_LIMITS, shortest: 0, longest: Number.POSITIVE_INFINITY, share: 0.05 };

export async function sourceInScope(
  { profile }: RunState,
  checkout: Checkout,
  kit: BenchmarkKit,
): Promise<SourceFiles> {
  const scope = Scope.of(profile);
  return {
    root: checkout.root,
    files: (await checkout.files()).filter((path) => scope.allows(path) && kit.covers(path)),
  };
}

export const benchmarkFiles = (benchmark: Benchmark, kit: BenchmarkKit): Record<string, string> =>
  Object.assign(
    {},
    ...BENCHMARK_PARTS.map((part) => ({
      ...kit.runnerFor(benchmark[part]),
      [fileNameOf(part, benchmark[part].path)]: benchmark[part].source,
    })),
  );

function pathProblem(path: string, root: string, kit: BenchmarkKit): string | undefined {
  const isPlain = /^[\w@][\w@./-]*$/.test(path) && !path.split('/').some(isReserved);
  if (!isPlain) return 'needs a plain path inside the project, such as bench/parse.js.';
  if (!kit.covers(path) || path.endsWith('x')) return 'needs a path that ends as the brief says.';
  return entryAt(join(root, path)) && `needs a new path: the project has ${path} already.`;
}

async function plainProblem(run: Runner, root: string, { shortest, aim, longest }: typeof BENCHMARK_LIMITS) {
  const touched = watchFiles(root);
  const { failure, ms } = await run();
  if (failure) return `does not pass on the unchanged project: it ${failure}`;
  const paths = touched();
  if (paths) return `alters the project (${paths}); it may only read.`;
  if (ms >= shortest && ms <= longest) return undefined;
  return `takes ${ms.toFixed(1)} ms. Give it about ${Number((aim / ms).toPrecision(2))} times the work, to take ${aim} ms.`;
}

async function slowdownProblem(run: Runner, { ms, seen }: Outcome, least: number): Promise<string | undefined> {
  let fastest = ms - seen.ownMs;
  const share = Math.min(1, seen.ms / fastest);
  const unnoticed = 'does not notice a slowdown planted in the scope';
  if (share < least)
    return `${unnoticed}: only ${Math.floor(share * 100)}% of its time is spent there. Make its input and its checks cheaper, or call the scope more.`;
  for (let tries = 0; tries < SLOWDOWN.tries; tries++) {
    if (tries > 0) fastest = Math.min(fastest, (await run({})).ms || fastest);
    if ((await run({ slower: 1 / share })).ms >= fastest * SLOWDOWN.least) return undefined;
  }
  return `${unnoticed}: its time stayed about the same. It must do a fixed amount of work, and not run for a fixed time.`;
}

async function checkingProblem(run: Runner, { ms, seen }: Outcome): Promise<string | undefined> {
  const verdictOn = async (fault: Fault) => {
    const outcome = await run(fault, 20_000 + 10 * ms);
    // A fault that goes back into the scope may break it there, which is no check.
    if (outcome.timedOut || outcome.seen.errors > seen.errors) return 'broke';
    return outcome.failure ? 'noticed' : 'missed';
  };
  let verdict = seen.results > 0 ? await verdictOn({ wrongFrom: 0 }) : 'missed';
  if (verdict === 'broke') verdict = await verdictOn({ wrongFrom: seen.results - 1 });
  // Results may also come through a callback, or as a change to an argument.
  if (verdict === 'noticed' || (await verdictOn({ skip: true })) === 'noticed') return undefined;
  return 'does not check its results: it did not fail when the scope gave wrong ones. Compare the whole of every result with a value that does not come from the scope, and throw if they differ.';
}

/** What is wrong with a script in the planted copy, or else the input that it gives the scope. */
async function examine(run: Runner, leastShare: number): Promise<{ problems: string[]; inputs: string[] }> {
  const watched = await run({ watch: true });
  const { failure, seen } = watched;
  if (failure) return { problems: [`no longer passes once the scope's calls are counted: it ${failure}`], inputs: [] };
  if (seen.calls === 0) {
    const problem =
      "does not run the scope: it called none of its functions. Import the scope's source, by a relative path.";
    return { problems: [problem], inputs: [] };
  }
  const problems = [await slowdownProblem(run, watched, leastShare), await checkingProblem(run, watched)];
  return { problems: problems.filter((problem) => problem !== undefined), inputs: seen.inputs };
}

async function eachPart(check: (part: BenchmarkPart) => Promise<(string | undefined)[]>): Promise<string[]> {
  const problems: string[] = [];
  for (const part of BENCHMARK_PARTS)
    problems.push(...(await check(part)).flatMap((problem) => (problem ? `The ${part} ${problem}` : [])));
  return problems;
}

/** All that is wrong with the two scripts. */
export async function checkBenchmark(
  state: RunState,
  { trail, workspace, guards, sampling, note }: ContractNeeds,
  { kit, benchmark, isReused }: { kit: BenchmarkKit; benchmark: Benchmark; isReused: boolean },
): Promise<string[]> {
  const checkout = await workspace.current();
  const misplaced = await eachPart(async (part) => [pathProblem(benchmark[part].path, checkout.root, kit)]);
  // The project may have taken a reused workload in.
  if (misplaced.length > 0 && !isReused) return misplaced;
  await guards.build(checkout);
  const { files } = await sourceInScope(state, checkout, kit);
  const limits = isReused ? REUSED_LIMITS : BENCHMARK_LIMITS;
  const folder = join(trail.workFolder, 'benchmark');
  const [scripts, seenFile] = [join(folder, '.scripts'), join(folder, '.seen.json')];

  // The scripts go with the copy, since no agent may find the holdout later.
  return inCopy({ root: checkout.root, project: trail.project, folder, logs: trail.folder }, async (copy) => {
    writeMeasurerFiles(benchmarkFiles(benchmark, kit), scripts);
    const place = { root: copy.root, files: async () => files, forCommand: () => copy };
    const runner =
      (part: BenchmarkPart, env = {}): Runner =>
      async (fault, timeoutMs = SHORTEST_TIMEOUT_MS) => {
        const script = benchmark[part];
        const command = kit.commandFor(script, fileNameOf(part, script.path), shellWord(scripts), copy.root);
        const { execute } = sampling.target(place, timeoutMs, part === 'holdout' ? 'holdout' : 'measurer');
        remove(seenFile);
        const result = await execute(command, { ...env, KAIZEN_FAULT: JSON.stringify(fault), KAIZEN_SEEN: seenFile });
        const failure = failureOf(result, timeoutMs);
        return {
          failure: failure && `${failure.how}\n${failure.output.replaceAll(`${copy.root}/`, '')}`.trimEnd(),
          timedOut: result.timedOut,
          ms: Number(/time_ms=(\S+)\s*$/.exec(result.stdout)?.[1] ?? 0),
          seen: seenSchema.safeParse(readJson(seenFile)).data ?? NOTHING_SEEN,
        };
      };

    note('trying the benchmark');
    const plain: Partial<Record<BenchmarkPart, string>> = {};
    for (const part of BENCHMARK_PARTS) plain[part] = await plainProblem(runner(part), copy.root, limits);
    const env = await kit.plant({ root: copy.root, files });
    const inputs: Record<BenchmarkPart, string[]> = { workload: [], holdout: [] };
    const problems = await eachPart(async (part) => {
      if (plain[part]?.startsWith('does not pass')) return [plain[part]];
      note(`planting a slowdown and wrong results for the ${part}`);
      const found = await examine(runner(part, env), limits.share);
      inputs[part] = found.inputs;
      return [...found.problems, plain[part]];
    });
    const isSame = inputs.holdout.length > 0 && inputs.holdout.every((input) => inputs.workload.includes(input));
    return isSame || benchmark.workload.source === benchmark.holdout.source
      ? [...problems, 'The holdout gives the scope the same input as the workload. Give it input of another shape.']
      : problems;
  });
}
