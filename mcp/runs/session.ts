import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KaizenError } from '../../engine/errors.js';
import type { Progress, Run } from '../../engine/index.js';
import { findRun, Interrupt, progressLine } from '../../engine/index.js';
import { describeSlow } from '../../engine/process/slow.js';
import { readJson, writeAtomic } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import { findRunIn, type RunWithAgent, unpause, withAgent, work } from '../../wiring/runs.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call } from '../call.js';
import { within } from '../waiting.js';
import { runningForModel } from '../wording.js';
import { Question } from './question.js';

const POLL_MS = 100;
const MAX_NEWS = 10;
/** An empty marker file in a run's folder: a client has allowed the run's own agent to work in the background. */
const AGENT_ALLOWED = 'in-background';

export const isBusy = (error: unknown): boolean => error instanceof KaizenError && error.code === 'busy';

/**
 * What this server keeps in memory about one run; the run's state is all on disk. The lock is held only during work, so
 * that another process can take over while the run waits for the model or a person.
 */
export class Session {
  /** Whether the client hands tasks to subagents, and so needs no briefs itself. */
  delegates = false;
  /** The tasks whose briefs a subagent fetched. */
  readonly fetched = new Set<string>();
  /** What the client has already been told, so that it is not repeated. */
  readonly told = new Set<string>();
  /** The latest form that a person was shown. */
  question: Question | undefined;
  private news: string[] = [];
  private job: Promise<void> | undefined;
  private failure: unknown;
  private waiting = 0;
  private note = '';

  constructor(
    readonly run: Run,
    private opened?: RunWithAgent,
  ) {
    run.listeners.add((progress) => this.onProgress(progress));
  }

  /** Whether the connected model answers the run's tasks, in place of one of kaizen's agents. */
  get isConnected(): boolean {
    return this.run.state.agent.name === 'mcp';
  }

  get isWorking(): boolean {
    return Boolean(this.job || this.run.owner) || (this.hasWork && !this.needsPermission);
  }

  /** Neither a paused run starts again unasked, nor an agent that may cost money and was interrupted elsewhere. */
  get needsPermission(): boolean {
    if (this.run.state.isPaused && !this.run.isAskedToStop) return true;
    const isFree = this.isConnected || this.run.state.agent.name === 'builtin';
    return !isFree && this.hasWork && !existsSync(join(this.run.folder, AGENT_ALLOWED));
  }

  get activity(): string {
    const { completed, baseline, stop } = this.run.state;
    const stage = stop ? 'Finishing' : baseline ? `Iteration ${completed + 1}` : 'Starting';
    return `${stage}: ${this.run.step.toUpperCase()}${this.note && `, ${oneLine(this.note, 200)}`}`;
  }

  private get hasWork(): boolean {
    const { tasks } = this.run.state;
    if (this.run.step === 'ended') return false;
    const forAgent = !this.isConnected && tasks.some(({ role }) => role !== 'person');
    return tasks.length === 0 || forAgent || this.run.isAskedToStop;
  }

  allowAgent(): void {
    if (!this.isConnected) writeAtomic(join(this.run.folder, AGENT_ALLOWED), '');
  }

  async resume(): Promise<void> {
    this.allowAgent();
    if (this.run.state.isPaused) await this.run.own(async () => unpause(this.run));
  }

  /** What has happened since this was last called. */
  takeNews(): string[] {
    return this.news.splice(0);
  }

  /** Sets the engine to work in the background, if the run has work that nobody is doing. */
  workInBackground(how = () => this.drive()): void {
    this.run.refresh();
    if (this.job || this.run.owner || !this.hasWork || this.needsPermission) return;
    this.failure = undefined;
    this.job = how()
      .catch((error) => {
        if (!(error instanceof Interrupt || isBusy(error))) this.failure = error;
      })
      .finally(() => {
        this.job = undefined;
        this.note = '';
      });
  }

  /** Waits until the run needs the model or has ended, for as long as the call may take. */
  async waitForTask(call: Call): Promise<void> {
    this.waiting++;
    // The model knows that the form was closed and is calling again, so the form is shown again.
    if (this.question?.isReported) this.question = undefined;
    try {
      while (!call.signal.aborted) {
        this.throwFailure();
        this.workInBackground();
        const isAsking = this.ask(call);
        if (!(this.isWorking || isAsking) || performance.now() >= call.deadline) return;
        const slow = runningForModel(this.run.folder).map(describeSlow);
        call.progress(isAsking ? 'Waiting for the person' : [this.activity, ...slow].join('. '));
        await within(call, Promise.race([sleep(POLL_MS), ...(this.job ? [this.job] : [])]));
      }
    } finally {
      this.waiting--;
      if (this.question && !this.question.isOpen) this.question.isReported = true;
    }
    // The call was cancelled. A run's own agent goes on in the background; work for the connected model stops.
    if (this.isConnected && this.waiting === 0) this.suspend();
  }

  /** Kills the commands that are running, and withdraws an open form. The step is done again when the run goes on. */
  suspend(): void {
    if (this.run.isOwned) this.run.interrupt('suspend');
    this.question?.withdraw();
    this.question = undefined;
  }

  private throwFailure(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
  }

  /** Shows a person's task in a form, once. True while their answer is awaited. */
  private ask(call: Call): boolean {
    const task = this.run.state.tasks.find(({ role }) => role === 'person');
    const { question } = this;
    if (question && question.taskId !== task?.id) question.withdraw();
    if (!task || !call.elicit || this.isWorking) return false;
    if (question?.taskId === task.id) return question.isOpen;
    this.question = new Question(this.run, task.id, call.elicit, () => {
      this.allowAgent();
      this.workInBackground();
    });
    return true;
  }

  private async drive(): Promise<void> {
    const opened = this.isConnected ? { run: this.run, agent: undefined } : this.opened;
    // The command line may give the run another agent before the next time.
    this.opened = undefined;
    await work(opened ?? (await withAgent(this.run)));
  }

  private onProgress(progress: Progress): void {
    if (progress.type !== 'event') {
      this.note = progress.type === 'note' ? progress.text : '';
      return;
    }
    const line = progressLine(this.run.state, progress.event);
    if (line) this.news = [...this.news, line].slice(-MAX_NEWS);
  }
}

/** Sessions by the run's folder. Each run has one `Run` object here: a second would be locked out by the first. */
const sessions = new Map<string, Session>();

export function openSession(run: Run, opened?: RunWithAgent): Session {
  const session = new Session(run, opened);
  sessions.set(run.folder, session);
  return session;
}

function folderOf(call: Call, id: string | undefined): string {
  try {
    return findRun(placesFor(call.cwd).project, id);
  } catch (error) {
    // A model that began a run in another project often leaves `project` out of its next call.
    const [only, another] = call.project ? [] : [...sessions.values()].filter(({ run }) => run.id === id);
    if (only && !another) return only.run.folder;
    throw error;
  }
}

/** A run's folder may be deleted, and its id taken by a later run. */
function isReplaced({ folder, state }: Run): boolean {
  const manifest = readJson(join(folder, 'manifest.json')) as { started_at?: string } | undefined;
  return manifest !== undefined && manifest.started_at !== state.startedAt;
}

/** The session of a run, by default the latest, with all that other processes have recorded. */
export function sessionFor(call: Call, id: string | undefined): Session {
  const known = sessions.get(folderOf(call, id));
  if (!known || isReplaced(known.run)) return openSession(findRunIn(call.cwd, id));
  known.run.refresh();
  return known;
}
