import type { BuiltinMeasurer } from '../measure/builtin.js';
import type { Places } from '../trail/places.js';
import type { Trail } from '../trail/trail.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Guards } from './guards.js';
import type { Sampling } from './sampling.js';
import type { Shell } from './shell.js';

/** All that a step can do to the world. Each step names the part that it uses, and none can write to the journal. */
export interface Effects {
  trail: Places & Pick<Trail, 'blobs' | 'checkPins' | 'earlierRuns'>;
  workspace: Workspace;
  shell: Shell;
  guards: Guards;
  sampling: Sampling;
  builtins: readonly BuiltinMeasurer[];
  /** Tells whoever watches the run what it is doing. */
  note(text: string): void;
  /** Adds a note to the run's report, once. */
  warn(text: string): void;
}
