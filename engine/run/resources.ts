import { branchOf } from '../loop/settings.js';
import type { RunState } from '../loop/state.js';
import { headOf } from '../loop/state.js';
import type { BuiltinMeasurer } from '../measure/builtin.js';
import { Measurer } from '../measure/measurer.js';
import type { Guard } from '../profile/index.js';
import { configIn } from '../trail/places.js';
import type { Trail } from '../trail/trail.js';
import type { Effects } from '../trial/effects.js';
import type { Tally } from '../trial/flakiness.js';
import { Guards } from '../trial/guards.js';
import { Sampling } from '../trial/sampling.js';
import type { Shell } from '../trial/shell.js';
import { runSetup, setupError, shellFor } from '../trial/shell.js';
import { InPlace } from '../workspace/in-place.js';
import { freshCheckoutAdvice } from '../workspace/included.js';
import { Scope } from '../workspace/scope.js';
import type { CommandFolder, Workspace } from '../workspace/workspace.js';
import type { WorktreePlan } from '../workspace/worktree.js';
import { Worktree } from '../workspace/worktree.js';
import type { Clock } from './clock.js';

export type Output = Pick<Effects, 'note' | 'warn'>;

/** What one process keeps of a run between steps, and makes each step's effects from. None of it is needed to resume. */
export class Resources {
  /** Its commands get no forge's token, as in a run with --pr. */
  hidesTokens = false;
  private opened: Workspace | undefined;
  private loaded: Measurer | undefined;
  private readonly tallies = new Map<Guard, Tally>();
  private readonly units = { measurer: {}, holdout: {} };

  constructor(
    private readonly trail: Trail,
    private readonly builtins: readonly BuiltinMeasurer[],
    private readonly clock: Pick<Clock, 'signal'>,
    private readonly output: Output,
  ) {}

  get workspace(): Workspace {
    const { trail } = this;
    const { settings } = trail.state;
    this.opened ??= settings.origin
      ? this.worktree({
          workFolder: trail.workFolder,
          branch: branchOf(settings),
          head: () => headOf(trail.state),
          held: () => trail.blobs.load(trail.state.held?.change ?? []),
        })
      : new InPlace(trail.project, trail.workFolder, () => Scope.of(trail.state.profile), trail.folder);
    return this.opened;
  }

  get measurer(): Measurer {
    const { state, folder } = this.trail;
    if (!state.measurer) throw new Error('the run has no measurer yet');
    this.loaded ??= new Measurer(configIn(state, this.trail, state.measurer), folder, this.builtins);
    return this.loaded;
  }

  /** For when something else may have touched the files: the workspace is then examined as after a kill. */
  reopenWorkspace(): void {
    this.opened = undefined;
  }

  worktree(own: Pick<WorktreePlan, 'workFolder' | 'branch' | 'head' | 'held'>): Worktree {
    const { state, repository, folder, project } = this.trail;
    const { setup: command, link, copy } = state.profile.workspace;
    const { prefix = '', commit: base = '' } = state.settings.origin ?? {};
    const setup = command && {
      command,
      run: async (where: CommandFolder) => {
        const failure = await runSetup(command, where, this.shell(), this.output.note);
        if (failure) throw setupError(command, failure, await freshCheckoutAdvice(project, where.root, failure.output));
      },
    };
    return new Worktree({
      ...own,
      ...this.output,
      repository,
      prefix,
      base,
      logs: folder,
      link,
      copy,
      setup: setup || undefined,
    });
  }

  effects(state: RunState, workspace = this.workspace): Effects {
    const { trail, builtins, output, tallies, units } = this;
    const shell = this.shell();
    const guards = new Guards(state, { shell, workspace, tallies, ...output });
    const sampling = new Sampling(state, {
      shell,
      guards,
      trail,
      units,
      signal: this.clock.signal,
      measurer: () => this.measurer,
    });
    return { trail, workspace, shell, guards, sampling, builtins, ...output };
  }

  private shell(): Shell {
    return shellFor(this.trail, this.clock.signal, this.output.note, this.hidesTokens);
  }
}
