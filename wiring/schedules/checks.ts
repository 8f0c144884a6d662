// Checks a schedule when it is added, so that mistakes show before it runs unattended.
import { KaizenError } from '../../engine/errors.js';
import type { AgentChoice } from '../../engine/loop/settings.js';
import { sourceOf } from '../../engine/measure/builtin.js';
import { runCommand } from '../../engine/process/command.js';
import { formatDiagnostic, type Profile } from '../../engine/profile/index.js';
import { checkMeasurable, withScopeFound } from '../../engine/run/preflight.js';
import { lastLines, plural } from '../../engine/system/text.js';
import { runsFolder } from '../../engine/trail/runs.js';
import { committedFiles, findProject, liveFiles, originOf } from '../../engine/workspace/project.js';
import { Scope } from '../../engine/workspace/scope.js';
import { isPaid, openAgent } from '../agent.js';
import { type Config, daemonVariables, environmentFile } from '../config.js';
import { howToLogIn, tokenFor } from '../requests/connection.js';
import { type Destination, parseDestination } from '../requests/options.js';
import { Remote, upstreamOf } from '../requests/remote.js';
import { checkHasEnd, planRun, type RunPlan } from '../runs.js';
import { measurers } from '../toolkit.js';
import type { Schedule } from './records.js';

type Subject = Pick<Schedule, 'cwd' | 'options' | 'timing' | 'notify' | 'pr'>;

const SHELL_TIMEOUT_MS = 30_000;

/** What a schedule would run now. Its profile and the config may have changed since it was added. */
export function planOf({ cwd, options, timing }: Subject): RunPlan {
  const plan = planRun(cwd, options);
  if (!timing.until) checkHasEnd(plan);
  const { agent } = plan;
  const { usd, tokens, minutes } = plan.profile.limits;
  if (isPaid(agent) && (usd ?? tokens ?? minutes ?? timing.until) === undefined) {
    throw new KaizenError(
      'usage',
      `a schedule with the paid agent ${agent.name} needs a cost or time limit`,
      'Add --max-usd N, --max-tokens N, --max-minutes N or --until HH:MM, or give the profile `limits`.',
    );
  }
  return plan;
}

function waitsFor(profile: Profile): string | undefined {
  const { autonomy, iteration_budget: budget, kpis } = profile;
  const reported = kpis.filter((kpi) => kpi.measurement_method !== 'automated').map(({ name }) => name);
  if (reported.length > 0) return `to report ${reported.join(', ')}.`;
  if (autonomy === 'autonomous') return undefined;
  const unattended = Number(/\d+/.exec(autonomy)?.[0] ?? 0);
  const fix = 'For a run that needs nobody, add --autonomy autonomous.';
  if (unattended === 0) return `at its first proposal, as it is ${autonomy}. ${fix}`;
  if (sourceOf(profile, measurers) === 'generate') return `to approve a new measurer, as it is ${autonomy}. ${fix}`;
  if (budget === 0 || budget > unattended)
    return `after ${plural(unattended, 'iteration')}, as it is ${autonomy}. ${fix}`;
  return profile.strategy === 'multi-objective' ? `if it meets a trade-off, as it is ${autonomy}. ${fix}` : undefined;
}

/** Opens the agent as the daemon would: its key may be in daemon.env and not in this shell. */
async function checkAgent(agent: AgentChoice, profile: Profile, config: Config): Promise<string[]> {
  const stored = daemonVariables();
  const borrowed = Object.keys(stored).filter((name) => isPaid(agent) && process.env[name] === undefined);
  const key = `${agent.name.toUpperCase()}_API_KEY`;
  const isOnlyHere = process.env[key] && !stored[key];
  const advice = `${key} is set here, but a daemon that runs as a service will not see it. Put it in ${environmentFile()}.`;
  for (const name of borrowed) process.env[name] = stored[name];
  try {
    return [...(await openAgent(agent, profile, config)).warnings, ...(isOnlyHere ? [advice] : [])];
  } finally {
    for (const name of borrowed) delete process.env[name];
  }
}

/** Refuses a command that the shell cannot read, and warns of one whose program is not there. Nothing is run. */
async function checkCommand(what: string, command: string, cwd: string): Promise<string[]> {
  const options = { cwd, env: { ...process.env, ...daemonVariables() }, timeoutMs: SHELL_TIMEOUT_MS };
  const { exitCode, stderr } = await runCommand(['/bin/sh', '-n', '-c', command], options);
  if (exitCode !== 0)
    throw new KaizenError(
      'usage',
      `${what} is not a valid shell command: ${lastLines(stderr, 1)}`,
      'Check its quotes.',
    );
  const [, program] = /^\s*([\w./-]+)(\s|$)/.exec(command) ?? [];
  if (!program) return [];
  const found = await runCommand(['/bin/sh', '-c', 'command -v -- "$0"', program], options);
  return found.exitCode === 0 ? [] : [`${what} starts with "${program}", which is not found from ${cwd}.`];
}

/** Fixed now, so that the branch which the user happens to be on at night does not matter. */
export async function destinationFor(cwd: string, request: Destination & { pr?: boolean }) {
  const given = parseDestination(request);
  const [stray] = Object.keys(given);
  if (!request.pr && stray)
    throw new KaizenError('usage', `--${stray.replace('Url', '-url')} goes with --pr`, 'Add --pr.');
  if (!request.pr) return undefined;
  const project = findProject(cwd);
  const upstream = await upstreamOf(project, (await originOf(project)).branch);
  const destination = (given.remote ?? upstream.remote) === upstream.remote ? { ...upstream, ...given } : given;
  return { ...destination, remote: (await Remote.open(project, destination)).name };
}

/** It uses no network. */
async function checkDestination(project: string, destination: Destination, isInPlace: boolean): Promise<string[]> {
  if (isInPlace)
    throw new KaizenError(
      'usage',
      'a run in place has no branch to push',
      'Leave out --pr, or let it work in a worktree.',
    );
  const { location } = await Remote.open(project, destination);
  const { HOME, PATH, XDG_CONFIG_HOME } = process.env;
  if (await tokenFor(location, { HOME, PATH, XDG_CONFIG_HOME, ...daemonVariables() })) return [];
  const here = await tokenFor(location);
  return [
    here
      ? `${here.source} is set here, but a daemon that runs as a service will not see it. Put it in ${environmentFile()}.`
      : `There is no token for ${location.forge.name}. ${howToLogIn(location)} The daemon reads ${environmentFile()}.`,
  ];
}

/** Throws what would keep every run from starting, and returns what else the user should know. It spends nothing. */
export async function checkSchedule(subject: Subject): Promise<{ plan: RunPlan; warnings: string[] }> {
  const plan = planOf(subject);
  const { project, agent, config, loaded } = plan;
  const isInPlace = plan.profile.workspace.mode === 'in-place';
  const files = isInPlace
    ? await liveFiles(project, new Scope(plan.profile.mutation_targets))
    : await committedFiles(project, (await originOf(project)).commit);
  const { profile, notes } = await withScopeFound(plan, files, measurers);
  await checkMeasurable({ ...plan, profile }, runsFolder(project, plan.user), measurers);
  const warnings = [...(loaded?.warnings.map(formatDiagnostic) ?? []), ...plan.warnings, ...notes];
  warnings.push(...(await checkAgent(agent, profile, config)));
  if (subject.pr) warnings.push(...(await checkDestination(project, subject.pr, isInPlace)));

  const guards = profile.guards === 'auto' ? [] : profile.guards;
  const commands: [string, string | undefined][] = [
    ['The measure command', profile.measurement.command],
    ...guards.map(({ command }): [string, string] => ['A guard', command]),
    ['The agent command', agent.command],
    ['--notify', subject.notify],
  ];
  for (const [what, command] of commands) if (command) warnings.push(...(await checkCommand(what, command, project)));

  const wait = waitsFor(profile);
  if (wait) warnings.push(`Each run will pause and wait for a person ${wait}`);
  if (isInPlace) warnings.push('It works in place: runs change your own files, even while you are editing them.');
  return { plan, warnings };
}
