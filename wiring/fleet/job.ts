// One attempt at a job: the ordinary loop in a fresh clone, with its trail pushed between iterations.
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import type { Step } from '../../engine/loop/next.js';
import { summaryOf } from '../../engine/run/access.js';
import { Run } from '../../engine/run/run.js';
import { createRun } from '../../engine/run/start.js';
import { readBytes, writeAtomic } from '../../engine/system/files.js';
import { lessonsFile } from '../../engine/trail/lessons.js';
import { parseRunId, runsFolder } from '../../engine/trail/runs.js';
import { isPaid } from '../agent.js';
import { openRequest, pushRun } from '../requests/index.js';
import { startOfSeries } from '../requests/series.js';
import { planNow, type RunWithAgent, withAgent, work } from '../runs.js';
import { convergedIn, settingsHash } from '../schedules/converged.js';
import { writeScheduleRecord } from '../schedules/earlier.js';
import { startingPointFor } from '../schedules/starting-point.js';
import { measurers } from '../toolkit.js';
import { type Clone, cloneInto } from './clones.js';
import type { Coordinator, Report } from './coordinator.js';
import { type Order, optionsFor } from './order.js';
import { withinBatch } from './spending.js';
import { fetchTrails, pushTrail } from './trails.js';

export interface Assignment {
  repo: string;
  order: Order;
  /** Empty, and removed afterwards. */
  folder: string;
  sandbox: boolean;
  /** Differs for each attempt. */
  signature: string;
}

/** Their dead ends, lessons, measurers and unmerged branches are passed on. */
const EARLIER_RUNS = 5;
const LESSONS = 'lessons.md';
const MEASURING: readonly Step[] = ['measure', 'verify', 'prune', 'conclude'];

/** The numbers that this profile's runs have among these ids and branches, the highest first. */
const numbered = (ids: Iterable<string>, profile: string) =>
  [...ids]
    .flatMap((id) => {
      const parsed = parseRunId(id.replace(/^kaizen\//, ''));
      return parsed?.profile === profile ? { id, number: parsed.number } : [];
    })
    .sort((a, b) => b.number - a.number);

function copyIfThere(from: string, to: string): void {
  const bytes = readBytes(from);
  if (bytes) writeAtomic(to, bytes);
}

class Attempt {
  constructor(
    private readonly job: Assignment,
    private readonly clone: Clone,
    private readonly coordinator: Coordinator,
  ) {}

  private get destination() {
    const { pr, ref } = this.job.order;
    return { base: ref && this.clone.listing.branches.has(ref) ? ref : undefined, ...pr };
  }

  /** Continues the job's run, or begins it. A scheduled job may have nothing to do. */
  async open(): Promise<RunWithAgent | { note: string }> {
    const { project, trails, listing } = this.clone;
    const { profile } = this.job.order;
    const [last] = numbered([...listing.trails.keys(), ...listing.branches.keys()], profile);
    const id = await this.coordinator.runId(last?.number ?? 0);
    const earlier = numbered(listing.trails.keys(), profile).flatMap((each) => (each.id === id ? [] : each.id));
    const isBegun = listing.trails.has(id);
    await fetchTrails(trails, listing, [...earlier.slice(0, EARLIER_RUNS), ...(isBegun ? [id] : [])], project);
    const runs = runsFolder(project, false);
    if (earlier[0]) copyIfThere(join(runs, earlier[0], LESSONS), lessonsFile(project, profile, false));
    return isBegun ? this.resume(new Run(join(runs, id), measurers)) : this.begin(id, join(runs, id));
  }

  private async resume(run: Run): Promise<RunWithAgent> {
    if (this.job.sandbox && !run.state.profile.sandbox) {
      const fix = 'Only a worker with --no-sandbox can continue it.';
      throw new KaizenError('busy', `${run.id} was begun without the sandbox`, fix);
    }
    // In this order. A worker that lost the job before the fetch stops at the first; one that lost it later, at the second.
    await this.confirm(run);
    await this.save(run);
    return withAgent(run);
  }

  private async begin(id: string, folder: string): Promise<RunWithAgent | { note: string }> {
    const { order, sandbox } = this.job;
    const { schedule, pr, until } = order;
    const options = { ...optionsFor(order, folder), ...(sandbox && { sandbox }) };
    const { plan, agent } = await planNow(this.clone.project, options);
    if (!schedule) return { run: await createRun({ ...plan, id, until }, measurers), agent };

    const { head, notes, ...start } = pr
      ? await startOfSeries(plan.project, `kaizen/${schedule}`, this.destination)
      : await startingPointFor(plan);
    const converged = await convergedIn(plan, start.base?.commit ?? head);
    if (converged) return { note: `It converged in ${converged}, and nothing has changed since.` };
    const warnings = [...plan.warnings, ...notes];
    const run = await createRun({ ...plan, ...start, id, until, schedule, warnings }, measurers);
    writeScheduleRecord(run.folder, { slot: run.state.startedAt, head, recipe: settingsHash(plan) });
    return { run, agent };
  }

  async work({ run, agent }: RunWithAgent): Promise<void> {
    const { coordinator, job } = this;
    let saved = run.step === 'prepare' ? undefined : run.state.completed;
    run.resources.hidesTokens = true;
    run.beforeStep = async (step) => {
      const { completed, ratchet } = run.state;
      if ((step === 'measure' || step === 'conclude') && saved !== completed) {
        // Saved first, so that the iteration is safe while the queue is down.
        await this.save(run);
        saved = completed;
        await run.clock.whileIdle(() => this.confirm(run));
      }
      const isNoisy = ratchet.noisy.length > 0 && MEASURING.includes(step);
      await run.clock.whileIdle(() => coordinator.takeTurn(isNoisy ? 'alone' : 'shared'));
    };
    const { usd } = job.order;
    await work({ run, agent: agent && usd && isPaid(run.state.agent) ? withinBatch(agent, usd, coordinator) : agent });
    copyIfThere(lessonsFile(run.project, job.order.profile, false), join(run.folder, LESSONS));
    await this.save(run);
  }

  /** The pushed trail has ended, so every worker that gets here pushes the same commits. */
  async deliver(run: Run): Promise<Report> {
    const report = { run_id: run.id, summary: summaryOf(run) };
    const { branch, head_commit, kept, convergence_reason } = report.summary;
    await this.confirm(run);
    if (!branch) return report;
    const sound = kept.flatMap(({ iteration, flagged }) => (flagged ? [] : iteration));
    if (!this.job.order.pr || sound.length === 0 || convergence_reason === 'user_stopped') {
      const { trails } = this.clone;
      await trails.run(
        ['push', '--no-follow-tags', trails.name, `${head_commit}:refs/heads/${branch}`],
        `push ${branch} to`,
      );
      return { ...report, branch };
    }
    const pushed = await pushRun(run, { ...this.destination, pick: sound.length < kept.length ? sound : undefined });
    if (!pushed) return report;
    await this.coordinator.confirm({ ...report, branch: pushed.branch });
    const { url } = await openRequest(run, pushed, this.destination);
    await this.save(run);
    return { ...report, branch: pushed.branch, pull_request: url ?? undefined };
  }

  private confirm(run: Run): Promise<void> {
    return this.coordinator.confirm({ run_id: run.id, summary: summaryOf(run) });
  }

  private save(run: Run): Promise<void> {
    const message = `${run.id} after iteration ${run.state.completed}\n\nKaizen-Worker: ${this.job.signature}`;
    return pushTrail(this.clone.trails, run.trail, message);
  }
}

/** `follow` is called with the run before any work on it. */
export async function serveJob(job: Assignment, coordinator: Coordinator, follow: (run: Run) => void): Promise<Report> {
  const clone = await cloneInto(job.folder, job.repo, job.order.ref, job.order.pr ?? {});
  const attempt = new Attempt(job, clone, coordinator);
  const opened = await attempt.open();
  if ('note' in opened) return { run_id: null, summary: null, ...opened };
  follow(opened.run);
  if (opened.run.step !== 'ended') await attempt.work(opened);
  return attempt.deliver(opened.run);
}
