// What a run would do and cost. It calls no model, and leaves the project as it is.
import { modelsOf } from '../agents/model.js';
import { messageOf } from '../engine/errors.js';
import { usesModel } from '../engine/loop/settings.js';
import { sourceOf } from '../engine/measure/builtin.js';
import { measuringFolder } from '../engine/measure/once.js';
import { runWatched } from '../engine/process/watched.js';
import type { Profile } from '../engine/profile/index.js';
import { checkPlan, type Plan } from '../engine/run/start.js';
import { projectEnvironment } from '../engine/system/environment.js';
import { oneLine, plural } from '../engine/system/text.js';
import { readSummary, runsOf } from '../engine/trail/runs.js';
import { inCopy } from '../engine/workspace/copy.js';
import { findGuards } from '../engine/workspace/guards.js';
import { gitRootOf } from '../engine/workspace/project.js';
import { launchOf } from '../engine/workspace/sandbox.js';
import { Scope } from '../engine/workspace/scope.js';
import { isPaid } from './agent.js';
import type { Config } from './config.js';
import { measureProject } from './measure.js';
import type { RunOptions } from './options.js';
import { planNow } from './runs.js';
import { measurers } from './toolkit.js';

/** Guesses for a first run, which no earlier one can stand in for. The docs state them. */
const GUESS = { callsPerIteration: 1.3, secondsPerCall: 60, tokens: { input: 40_000, output: 3000 }, noisySamples: 60 };
const MAX_TIMING_MS = 120_000;

/** What one iteration takes; undefined where that cannot be known. */
interface Pace {
  seconds?: number;
  usd?: number;
  basis: string;
}

function earlierPace(runs: string, { project, profile, agent }: Plan): Pace | undefined {
  const isAlike = (folder: string) => {
    const summary = readSummary(folder);
    return summary?.project === project && summary.agent === agent.name && summary.iterations_completed > 0
      ? summary
      : [];
  };
  // Runs without a profile share a name, so their KPIs have to tell them apart.
  const alike = runsOf(runs, profile.name)
    .flatMap(isAlike)
    .filter(({ baseline }) => profile.kpis.every(({ name }) => name in baseline))
    .slice(0, 5);
  if (alike.length === 0) return undefined;
  const sum = (key: 'iterations_completed' | 'active_seconds' | 'cost_usd') =>
    alike.reduce((total, summary) => total + summary[key], 0);
  const iterations = sum('iterations_completed');
  return {
    seconds: sum('active_seconds') / iterations,
    usd: alike.every(({ cost_known }) => cost_known) ? sum('cost_usd') / iterations : undefined,
    basis: `${plural(iterations, 'iteration')} of ${plural(alike.length, 'earlier run')}`,
  };
}

/** Runs the guards once in a copy, and measures twice to see whether the KPIs are noisy. */
async function timeIteration(
  cwd: string,
  options: RunOptions,
  { project, profile }: Plan,
  guards: string[],
): Promise<number> {
  const signal = AbortSignal.timeout(MAX_TIMING_MS);
  const folder = measuringFolder(project);
  const started = performance.now();
  const measure = async () => JSON.stringify((await measureProject(cwd, options, signal, { profiles: false })).kpis);
  const [first, second] = [await measure(), await measure()];
  const samples =
    first === second
      ? 2
      : Math.min(GUESS.noisySamples, 2 * (profile.measurement.max_pairs ?? Number.POSITIVE_INFINITY));
  let ms = (samples * (performance.now() - started)) / 2;
  if (guards.length === 0) return ms / 1000;
  await inCopy({ root: project, project, logs: folder }, async (copy) => {
    const job = { sandbox: profile.sandbox, project, links: profile.workspace.link };
    for (const guard of guards) {
      const { command, env, shownAs } = await launchOf(job, guard, copy, { ...projectEnvironment(), ...copy.env });
      const where = { cwd: copy.root, env, timeoutMs: MAX_TIMING_MS, signal };
      const result = await runWatched(command, where, { folder, role: 'guard', shownAs });
      if (result.exitCode !== 0) throw new Error(`the guard \`${guard}\` fails, and would stop the run`);
      ms += result.ms;
    }
  });
  return ms / 1000;
}

async function guessedCost({ agent }: Plan, config: Config): Promise<number | undefined> {
  const { customPricing, listPricing } = await import('../agents/backends/prices.js');
  const [vendor, model] = [agent.name === 'openai' ? 'openai' : 'anthropic', modelsOf(agent).proposer] as const;
  const pricing = customPricing(vendor, model, config) ?? listPricing(vendor, model);
  return pricing && GUESS.callsPerIteration * pricing(GUESS.tokens);
}

function measurerOf(profile: Profile): string {
  const source = sourceOf(profile, measurers);
  if (source === 'generate') return 'a script that a model writes, or wrote for an earlier run';
  if (source.kind === 'reported') return 'a person';
  return profile.measurement.command ?? `the built-in measurer ${source.kind === 'builtin' ? source.name : ''}`;
}

/** The smallest of the bounds that are known. */
function least(...bounds: (number | undefined)[]): number | null {
  const known = bounds.filter((bound): bound is number => Number.isFinite(bound));
  return known.length > 0 ? Number(Math.min(...known).toPrecision(3)) : null;
}

export async function dryRunOf(cwd: string, options: RunOptions) {
  const { plan } = await planNow(cwd, options);
  const { project, agent, until } = plan;
  const { files, profile, runs, warnings } = await checkPlan(plan, measurers);
  const found = profile.guards === 'auto' ? findGuards(project, gitRootOf(project) ?? project) : profile.guards;
  const guards = found.map(({ command }) => command);

  const firstPace = async (): Promise<Pace> => {
    const own = await timeIteration(cwd, options, plan, guards).catch((error) => {
      const why = error?.name === 'TimeoutError' ? 'that takes over two minutes' : oneLine(messageOf(error), 300);
      warnings.push(`The measurer and guards were not timed: ${why}`);
    });
    const thinking = usesModel(agent) ? GUESS.callsPerIteration * GUESS.secondsPerCall : 0;
    const unseen = agent.name === 'command' ? "; the agent command's own time comes on top" : '';
    return {
      seconds: own === undefined ? undefined : own + thinking,
      usd: isPaid(agent) ? await guessedCost(plan, plan.config) : undefined,
      basis: `one timing of the measurer and guards${thinking ? ', and a guess at what a model call takes' : unseen}`,
    };
  };
  const { seconds = Number.NaN, usd = Number.NaN, basis } = earlierPace(runs, plan) ?? (await firstPace());

  const { limits, iteration_budget: budget } = profile;
  const minutes = least(limits.minutes, until ? (Date.parse(until) - Date.now()) / 60_000 : undefined) ?? Number.NaN;
  const affordable = isPaid(agent) && limits.usd ? limits.usd / usd : undefined;
  const iterations = least(budget || undefined, (minutes * 60) / seconds, affordable) ?? Number.NaN;
  const cost = isPaid(agent) ? least(iterations * usd, limits.usd) : null;
  return {
    profile: profile.name,
    autonomy: profile.autonomy,
    workspace: profile.workspace.mode,
    scope: profile.mutation_targets.defaults,
    files: files.filter((path) => Scope.of(profile).allows(path)).length,
    kpis: profile.kpis
      .filter(({ observational }) => !observational)
      .map(({ name, direction }) => ({ name, direction })),
    measurer: measurerOf(profile),
    guards,
    agent: agent.name,
    models: isPaid(agent) ? modelsOf(agent) : null,
    iteration_budget: budget,
    patience: profile.convergence.patience,
    keep_going: plan.keep_going ?? false,
    until: until ?? null,
    limits,
    estimate: { minutes: least((iterations * seconds) / 60, minutes), usd: agent.name === 'builtin' ? 0 : cost },
    basis: `${basis}. A run that stops gaining ends sooner.`,
    warnings,
  };
}

export type DryRun = Awaited<ReturnType<typeof dryRunOf>>;
