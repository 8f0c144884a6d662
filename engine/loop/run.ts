import { join, resolve } from 'node:path';
import { KaizenError } from '../errors.js';
import type { BuiltinMeasurer } from '../measure/contract.js';
import { holderOf, tryLock } from '../system/lock.js';
import { Blobs } from '../trail/blobs.js';
import { Journal } from '../trail/journal.js';
import { notedOwner, noteOwner } from '../trail/owner.js';
import { copyScripts } from '../trail/pinned.js';
import { runsFolder } from '../trail/runs.js';
import { Spare } from '../trail/spare.js';
import { holderFor } from '../workspace/place.js';
import { Scope } from '../workspace/scope.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Happening, RunEvent, Settings } from './events.js';
import { fold } from './fold.js';
import { Lab } from './lab.js';
import { openWorkspace } from './open-workspace.js';
import { initialState, iterationFolder, type RunState, type Step } from './state.js';
import { writeViews } from './views/write.js';
import { deadlineOf, Watch } from './watch.js';

/** What the engine is given from outside. */
export interface Toolkit {
  measurers: readonly BuiltinMeasurer[];
}

export type Progress =
  { type: 'step'; step: Step } | { type: 'note'; text: string } | { type: 'event'; event: RunEvent };

/** How much of a model's thinking between two MCP calls counts as working time; beyond it the run lay idle. */
const MAX_THINKING_MS = 15 * 60_000;

/** A run on disk. Anyone may read it; only its one owner records events. */
export class Run {
  readonly blobs: Blobs;
  readonly journal: Journal<RunEvent>;
  readonly spare: Spare;
  readonly watch: Watch;
  readonly lab = new Lab(this);
  readonly listeners = new Set<(progress: Progress) => void>();
  private folded: RunState | undefined;
  private last: RunEvent | undefined;
  private owners = 0;
  private release: (() => void) | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private opened: Workspace | undefined;
  private scoped: { for: object; scope: Scope } | undefined;

  /** With `settings`, this begins the run. */
  constructor(
    readonly folder: string,
    readonly toolkit: Toolkit,
    settings?: Settings,
  ) {
    this.blobs = new Blobs(folder);
    this.journal = new Journal(folder);
    this.watch = new Watch(folder, () => deadlineOf(this.state));
    this.spare = new Spare(folder);
    if (settings) copyScripts(settings, folder);
    if (settings?.user) noteOwner(folder, settings.project);
    if (settings) this.append({ type: 'started', settings, at: new Date().toISOString(), active_ms: 0 });
    this.journal.close();
    this.refresh();
  }

  get state(): RunState {
    if (this.folded) return this.folded;
    const fix = 'It cannot be continued; `kaizen history --run` shows what its records hold.';
    throw new KaizenError('trail', `the run in ${this.folder} has no journal (events.jsonl)`, fix);
  }

  get id(): string {
    return this.state.settings.run_id;
  }

  /** Follows a project that was moved or renamed. */
  get project(): string {
    const { user, project } = this.state.settings;
    return notedOwner(this.folder) ?? (user ? project : resolve(this.folder, '../../..'));
  }

  /** The run's own folder outside the project, for worktrees and scratch copies. */
  get holder(): string {
    // The same while the trail is in a stash, and the run in its spare.
    const trail = this.state.settings.user ? this.folder : join(runsFolder(this.project, false), this.id);
    return holderFor(trail, this.project);
  }

  get workspace(): Workspace {
    this.opened ??= openWorkspace(this);
    return this.opened;
  }

  get scope(): Scope {
    const targets = this.state.profile.mutation_targets;
    if (this.scoped?.for !== targets) this.scoped = { for: targets, scope: new Scope(targets) };
    return this.scoped.scope;
  }

  get signal(): AbortSignal {
    return this.watch.signal;
  }

  /** The process that is working on the run, if any. */
  get owner(): number | undefined {
    return holderOf(join(this.folder, 'lock'));
  }

  get isOwned(): boolean {
    return this.owners > 0;
  }

  /** Reads what other processes have recorded. */
  refresh(): RunState {
    for (const event of this.journal.unread()) this.take(event);
    return this.state;
  }

  record(happening: Happening): void {
    if (!this.isOwned) throw new Error('only the owner of a run may record events');
    this.append({ ...happening, at: new Date().toISOString(), active_ms: this.watch.activeMs });
  }

  warn(text: string): void {
    if (!this.state.warnings.includes(text)) this.record({ type: 'warned', text });
  }

  tell(progress: Progress): void {
    for (const listener of this.listeners) listener(progress);
  }

  note(text: string): void {
    this.tell({ type: 'note', text });
  }

  /** Holds the run for the length of `work`. Calls may nest and overlap within one process. */
  async own<T>(work: () => Promise<T>): Promise<T> {
    if (this.owners === 0) this.acquire();
    this.owners++;
    try {
      return await work();
    } finally {
      if (--this.owners === 0) this.letGo();
    }
  }

  /** Owns the run, and waits for its turn at the workspace. Calls must not nest. */
  alone<T>(work: () => Promise<T>): Promise<T> {
    return this.own(() => {
      const result = this.queue.then(work);
      this.queue = result.catch(() => {});
      return result;
    });
  }

  /** Keeps others from working on the run for the length of `work`, which records nothing. */
  async inspect<T>(work: () => Promise<T>): Promise<T> {
    this.lock();
    try {
      this.refresh();
      return await work();
    } finally {
      this.letGo();
    }
  }

  private lock(): void {
    this.release = tryLock(join(this.folder, 'lock'));
    if (!this.release) {
      const fix = 'Wait for it (`kaizen status` shows how far it is), or end it with `kaizen stop`.';
      throw new KaizenError('busy', `process ${this.owner} is working on the run ${this.id}`, fix);
    }
  }

  private acquire(): void {
    this.lock();
    try {
      this.spare.hold();
      const { activeMs, tasks, updatedAt, agent } = this.refresh();
      if (this.journal.alteredAt) throw this.journal.damaged(`line ${this.journal.alteredAt} was altered`);
      this.journal.open();
      // A kill may have come between the last event and its views.
      if (this.last) writeViews(this, this.last);
      this.opened?.distrust();
      const wasThinking = agent.name === 'mcp' && tasks.some(({ role }) => role !== 'person');
      const thought = Math.min(Math.max(0, Date.now() - Date.parse(updatedAt)), MAX_THINKING_MS);
      this.watch.start(activeMs + (wasThinking ? thought : 0));
    } catch (error) {
      this.letGo();
      throw error;
    }
  }

  private letGo(): void {
    this.watch.end();
    this.journal.close();
    const { step, settings, kept } = this.state;
    this.spare.release(step !== 'ended' || Boolean(settings.origin && kept.length > 0));
    this.release?.();
  }

  private append(event: RunEvent): void {
    this.spare.mend();
    this.journal.append(event);
    this.take(event);
    writeViews(this, event);
    this.spare.save(this.state.iteration && iterationFolder(this.state.iteration.number));
    this.tell({ type: 'event', event });
  }

  private take(event: RunEvent): void {
    if (event.type === 'started') this.folded = initialState(event.settings, event.at);
    fold(this.state, event);
    this.last = event;
  }
}
