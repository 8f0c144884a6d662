import { dirname, join, resolve } from 'node:path';
import { KaizenError } from '../errors.js';
import type { RunEvent } from '../loop/events.js';
import { fold } from '../loop/fold.js';
import type { Settings } from '../loop/settings.js';
import type { RunState } from '../loop/state.js';
import { hasEnded, initialState, iterationFolder } from '../loop/state.js';
import { holderOf, tryLock } from '../system/lock.js';
import { workFolderOf } from '../workspace/place.js';
import { Blobs } from './blobs.js';
import { Journal } from './journal.js';
import { notedOwner, noteOwner } from './owner.js';
import { changedMeasurerFile, changedPin, copyScripts } from './pins.js';
import type { Places } from './places.js';
import { profileFileAt } from './places.js';
import { runsFolder, runsOf } from './runs.js';
import { Spare } from './spare.js';
import { writeSummary, writeViews } from './views/write.js';

/** A run on disk: its journal, the state that follows from it, and the files made of that. Anyone may read it. */
export class Trail implements Places {
  readonly blobs: Blobs;
  readonly journal: Journal;
  private readonly spare: Spare;
  private last: { state: RunState; event: RunEvent } | undefined;

  /** With `settings`, this begins the run. */
  constructor(
    readonly folder: string,
    settings?: Settings,
  ) {
    this.blobs = new Blobs(folder);
    this.journal = new Journal(folder);
    this.spare = new Spare(folder);
    if (settings) this.begin({ type: 'started', settings, at: new Date().toISOString(), active_ms: 0 });
    this.refresh();
  }

  get state(): RunState {
    if (this.last) return this.last.state;
    const fix = 'It cannot be continued; `kaizen history --run` shows what its records hold.';
    throw new KaizenError('trail', `the run in ${this.folder} has no journal (events.jsonl)`, fix);
  }

  get id(): string {
    return this.state.settings.run_id;
  }

  get project(): string {
    return notedOwner(this.folder) ?? this.state.settings.project ?? resolve(this.folder, '../../..');
  }

  get repository(): string {
    return resolve(this.project, (this.state.settings.origin?.prefix ?? '').replace(/[^/]+/g, '..'));
  }

  get workFolder(): string {
    // The same while the trail is in a stash, and the run goes on in its spare copy.
    const { project } = this;
    return workFolderOf(this.state.settings.user ? this.folder : join(runsFolder(project, false), this.id), project);
  }

  get profileFile(): string | undefined {
    const { profile_file } = this.state.settings;
    return profile_file && profileFileAt(profile_file, this.project);
  }

  /** The process that is working on the run, if any. */
  get owner(): number | undefined {
    return holderOf(join(this.folder, 'lock'));
  }

  /** Reads what other processes have recorded. */
  refresh(): RunState {
    for (const event of this.journal.unread()) this.last = this.after(this.last?.state, event);
    return this.state;
  }

  /** Each event from the first, with the state after it. */
  *replay(): Generator<{ state: RunState; event: RunEvent }> {
    let step: typeof this.last;
    for (const event of new Journal(this.folder).unread()) {
      step = this.after(step?.state, event);
      yield step;
    }
  }

  /** Keeps other processes from working on the run, until the returned function is called. */
  lock(): () => void {
    const release = tryLock(join(this.folder, 'lock'));
    if (release) return release;
    const fix = 'Wait for it (`kaizen status` shows how far it is), or end it with `kaizen stop`.';
    throw new KaizenError('busy', `process ${this.owner} is working on the run ${this.id}`, fix);
  }

  /** The same, in order to append. */
  open(): () => void {
    const unlock = this.lock();
    const close = () => {
      this.journal.close();
      this.spare.release(!hasEnded(this.state) || Boolean(this.state.settings.origin && this.state.kept.length > 0));
      unlock();
    };
    try {
      this.spare.hold();
      this.refresh();
      this.journal.checkUnaltered();
      this.journal.open();
      // A kill may have come between the last event and its views.
      if (this.last) writeViews(this.state, this.last.event, this, this.blobs);
      return close;
    } catch (error) {
      close();
      throw error;
    }
  }

  append(event: RunEvent): void {
    this.restore();
    this.journal.append(event);
    this.last = this.after(this.last?.state, event);
    writeViews(this.state, event, this, this.blobs);
    this.spare.save(this.state.iteration && iterationFolder(this.state.iteration.number));
  }

  /** Makes summary.json anew, unless the run has an owner who will, or its journal cannot be trusted. */
  rewriteSummary(): void {
    if (!this.owner && !this.journal.alteredAt) writeSummary(this.state, this);
  }

  /** Puts an open trail back, if `git clean` or the like has taken it. */
  restore(): void {
    this.spare.mend();
  }

  /** Throws if the profile or the measurer has changed under the run. */
  checkPins(): void {
    this.spare.mend(Object.keys(this.state.measurer?.pins ?? {}));
    const profile = changedPin(this.state.settings, this);
    const measurer = changedMeasurerFile(this.state, this);
    if (!profile && !measurer) return;
    throw new KaizenError(
      'flagged',
      `the ${profile ? 'profile' : 'measurer'} changed under the run: ${profile ?? measurer}`,
      'If that was you, start a new run. If not, read what the agent did before you trust its changes.',
    );
  }

  /** Earlier runs of the same profile that can still be read, newest first. */
  *earlierRuns(): Generator<Trail> {
    for (const folder of runsOf(dirname(this.folder), this.state.profile.name)) {
      try {
        const other = folder === this.folder ? undefined : new Trail(folder);
        if (other?.project === this.project) yield other;
      } catch {
        // A damaged run, or one of the original plugin, has nothing to pass on.
      }
    }
  }

  private begin(started: RunEvent & { type: 'started' }): void {
    const { settings } = started;
    // The copies come first, so that a run which has a journal has them too.
    this.last = this.after(undefined, started);
    copyScripts(settings, this);
    if (settings.project) noteOwner(this.folder, settings.project);
    this.append(started);
    this.journal.close();
  }

  private after(state: RunState | undefined, event: RunEvent) {
    const before = event.type === 'started' ? initialState(event.settings, event.at) : state;
    if (!before) throw this.journal.damaged('it lacks its first line');
    return { state: fold(before, event), event };
  }
}
