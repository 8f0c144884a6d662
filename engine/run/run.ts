import type { Happening } from '../loop/events.js';
import type { Step } from '../loop/next.js';
import { next } from '../loop/next.js';
import type { Settings } from '../loop/settings.js';
import type { RunState } from '../loop/state.js';
import type { BuiltinMeasurer } from '../measure/builtin.js';
import { Trail } from '../trail/trail.js';
import { Clock, type Interrupt } from './clock.js';
import type { Progress } from './progress.js';
import { Resources } from './resources.js';

/** How much of a model's thinking between two MCP calls counts as working time; beyond it the run lay idle. */
const MAX_THINKING_MS = 15 * 60_000;

/** A run in this process. It knows whether the process owns the run: only the one owner records events. */
export class Run {
  readonly trail: Trail;
  readonly clock: Clock;
  readonly resources: Resources;
  readonly listeners = new Set<(progress: Progress) => void>();
  /** Awaited before each step, while nothing else happens in the run. */
  beforeStep?: (step: Step) => Promise<void>;
  private owners = 0;
  private close: (() => void) | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  /** With `settings`, this begins the run. */
  constructor(folder: string, builtins: readonly BuiltinMeasurer[], settings?: Settings) {
    this.trail = new Trail(folder, settings);
    this.clock = new Clock(folder, () => this.state);
    const {
      startedAt,
      settings: { until },
    } = this.state;
    if (until) this.clock.endBy(startedAt, until);
    this.resources = new Resources(this.trail, builtins, this.clock, {
      note: (text) => this.note(text),
      warn: (text) => this.warn(text),
    });
  }

  get state(): RunState {
    return this.trail.state;
  }

  get step(): Step {
    return next(this.state);
  }

  get id(): string {
    return this.trail.id;
  }

  get folder(): string {
    return this.trail.folder;
  }

  get project(): string {
    return this.trail.project;
  }

  /** The project's folder in the workspace. */
  get root(): string {
    return this.resources.workspace.root;
  }

  /** The process that is working on the run, if any. */
  get owner(): number | undefined {
    return this.trail.owner;
  }

  get isOwned(): boolean {
    return this.owners > 0;
  }

  get isAskedToStop(): boolean {
    return this.clock.isAskedToStop;
  }

  /** Aborts when the run is interrupted, or its time is up. */
  get signal(): AbortSignal {
    return this.clock.signal;
  }

  interrupt(kind: Interrupt['kind']): void {
    this.clock.interrupt(kind);
  }

  /** Reads what other processes have recorded. */
  refresh(): RunState {
    return this.trail.refresh();
  }

  record(happening: Happening): void {
    if (!this.isOwned) throw new Error('only the owner of a run may record events');
    const event = { ...happening, at: new Date().toISOString(), active_ms: this.clock.activeMs };
    this.trail.append(event);
    this.tell({ type: 'event', event });
  }

  warn(text: string): void {
    if (this.isOwned && !this.state.warnings.includes(text)) this.record({ type: 'warned', text });
  }

  note(text: string): void {
    this.tell({ type: 'note', text });
  }

  tell(progress: Progress): void {
    for (const listener of this.listeners) listener(progress);
  }

  /** Owns the run for the length of `work`. Calls may nest and overlap within one process. */
  async own<T>(work: () => Promise<T>): Promise<T> {
    if (this.owners === 0) this.takeOver();
    this.owners++;
    try {
      return await work();
    } finally {
      if (--this.owners === 0) {
        this.clock.end();
        this.close?.();
      }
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

  private takeOver(): void {
    this.close = this.trail.open();
    this.resources.reopenWorkspace();
    const { activeMs, tasks, updatedAt, agent } = this.state;
    const wasThinking = agent.name === 'mcp' && tasks.some(({ role }) => role !== 'person');
    const thought = Math.min(Math.max(0, Date.now() - Date.parse(updatedAt)), MAX_THINKING_MS);
    this.clock.start(activeMs + (wasThinking ? thought : 0));
  }
}
