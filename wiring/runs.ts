import { KaizenError, messageOf } from '../engine/errors.js';
import { changeAgent, openRun, requestStop, untilFree } from '../engine/run/access.js';
import type { Agent } from '../engine/run/agents.js';
import { pauseRequest } from '../engine/run/clock.js';
import { drive, type Person, recordPause } from '../engine/run/driver.js';
import type { Run } from '../engine/run/run.js';
import { createRun, type Plan } from '../engine/run/start.js';
import { wishFrom } from '../engine/run/wishes.js';
import { writeAtomic } from '../engine/system/files.js';
import { recoverRuns } from '../engine/trail/runs.js';
import { chooseAgent, openAgent } from './agent.js';
import { AGENTS, loadConfig } from './config.js';
import type { RunOptions } from './options.js';
import { noteProject } from './projects.js';
import { resolveProfile } from './resolve-profile.js';
import { measurers, placesFor } from './toolkit.js';

export { describeDiscard, discardRun } from '../engine/run/discard.js';
export { unpause } from '../engine/run/driver.js';
export { handOver } from '../engine/run/inbox.js';

/** What front ends other than the command line add to a run. */
export interface Extras extends Pick<Plan, 'base' | 'schedule' | 'pr' | 'dead_ends'> {
  /** The model that is connected over MCP answers the tasks. */
  connected?: boolean;
}

/** A run, and who answers its agent tasks in this process. */
export interface RunWithAgent {
  run: Run;
  agent: Agent | undefined;
}

/** Works out the profile, agent and settings that these options mean here. It changes nothing. */
export function planRun(cwd: string, options: RunOptions, connected = false) {
  const places = placesFor(cwd);
  const resolved = resolveProfile(options, places);
  const { config, warnings } = loadConfig(places.project);
  return {
    ...resolved,
    project: places.project,
    agent: connected ? { name: 'mcp' as const } : chooseAgent(options, config),
    config,
    candidates: options.candidates ?? 1,
    goal: options.goal && wishFrom(options.goal),
    keep_going: options.keepGoing,
    user: options.user ?? false,
    warnings: [...resolved.warnings, ...warnings],
  };
}

export type RunPlan = ReturnType<typeof planRun>;

export function checkHasEnd({ keep_going, profile: { limits } }: RunPlan): void {
  if (!keep_going || (limits.minutes ?? limits.usd ?? limits.tokens) !== undefined) return;
  const fix = 'Add --until HH:MM, --max-minutes N or --max-usd N.';
  throw new KaizenError('usage', '--keep-going needs a limit of time or money', fix);
}

/** The plan of a run that starts now. */
export async function planNow(cwd: string, options: RunOptions, { connected, ...extras }: Extras = {}) {
  const plan = planRun(cwd, options, connected);
  const until = options.until && (await import('./schedules/timing.js')).nextTime(options.until);
  if (!until && !extras.schedule) checkHasEnd(plan);
  const { agent, warnings } = await openAgent(plan.agent, plan.profile, plan.config);
  return { plan: { ...plan, ...extras, until, warnings: [...plan.warnings, ...warnings] }, agent };
}

/** Creates a run. It does nothing until it is passed to `work`. */
export async function startRun(cwd: string, options: RunOptions, extras: Extras = {}): Promise<RunWithAgent> {
  recoverRuns(placesFor(cwd).project);
  const { plan, agent } = await planNow(cwd, options, extras);
  const run = await createRun(plan, measurers);
  noteProject(run.project);
  return { run, agent };
}

export const findRunIn = (cwd: string, id?: string): Run => openRun(placesFor(cwd).project, id, measurers);

/**
 * Opens the agent for an existing run: the one it began with, or the one that the options name, which then replaces it.
 * A run that an MCP client began gets no agent, and stops at its next task, unless the options or the config name one.
 */
export async function withAgent(run: Run, options: RunOptions = {}): Promise<RunWithAgent> {
  const { profile, agent: began } = run.refresh();
  if (run.step === 'ended') return { run, agent: undefined };
  const { config } = loadConfig(run.project);
  const isNamed = Boolean(options.agent ?? options.agentCommand);
  const isAdjusted = !isNamed && Boolean(options.model?.length || options.baseUrl);
  const isTakenOver = began.name === 'mcp' && Boolean(isNamed || isAdjusted || config.agent || config.agent_command);
  if (began.name === 'mcp' && !isTakenOver) return { run, agent: undefined };
  const earlier = { ...config, agent: undefined, model: undefined, models: began.models, base_url: began.base_url };
  let choice = isNamed || isTakenOver ? chooseAgent(options, config) : began;
  if (isAdjusted && began.name !== 'mcp') {
    const same = { agent: AGENTS.find((name) => name === began.name), agentCommand: began.command };
    choice = chooseAgent({ ...options, ...same }, earlier);
  }
  const { agent } = await openAgent(choice, profile, config);
  if (isNamed || isAdjusted || isTakenOver) await changeAgent(run, choice);
  return { run, agent };
}

/**
 * Like `withAgent`, for after a person's answer: the config's agent does not take over a run that an MCP client began.
 */
export async function withAgentAfterAnswer(run: Run, options: RunOptions = {}): Promise<RunWithAgent> {
  const isConnected = run.refresh().agent.name === 'mcp' && !options.agent && !options.agentCommand;
  return isConnected ? { run, agent: undefined } : withAgent(run, options);
}

export const work = ({ run, agent }: RunWithAgent, person?: Person): Promise<void> => drive(run, agent, person);

/** Interrupts a run until it is resumed, whichever process has it. False if that process is still at work. */
export async function pauseRun(run: Run, timeoutMs: number): Promise<boolean> {
  run.refresh();
  if (run.step === 'ended')
    throw new KaizenError(
      'usage',
      `the run ${run.id} has ended, so there is nothing to pause`,
      'Start another with `kaizen run`.',
    );
  writeAtomic(pauseRequest(run.folder), '');
  if (!(await untilFree(run, timeoutMs))) return false;
  await run.own(async () => recordPause(run));
  return true;
}

/** Ends a run, whichever process has it, and keeps its gains. False if that process is still winding it down. */
export async function stopRun(run: Run, timeoutMs: number): Promise<boolean> {
  requestStop(run);
  if (!(await untilFree(run, timeoutMs))) return false;
  // A missing key must not keep a run from ending; it only costs the review.
  const declining = (error: unknown): RunWithAgent => ({
    run,
    agent: { name: 'none', reply: async () => ({ outcome: 'declined', reason: messageOf(error) }) },
  });
  const opened =
    run.state.agent.name === 'mcp'
      ? declining('it was stopped outside the MCP client that began it')
      : await withAgent(run).catch(declining);
  if (run.step !== 'ended') await work(opened);
  return true;
}
