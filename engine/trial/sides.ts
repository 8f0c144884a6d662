import { vetoForGuard } from '../checks/guards.js';
import { MeasurerFailure } from '../errors.js';
import type { RunState } from '../loop/state.js';
import { headOf } from '../loop/state.js';
import type { Sampler, Values } from '../ratchet/index.js';
import type { FileChange, Veto } from '../workspace/change.js';
import { EDITED_MEANWHILE } from '../workspace/change.js';
import type { Checkout, Leftovers, Workspace } from '../workspace/workspace.js';
import type { Effects } from './effects.js';
import type { Sample } from './sampling.js';
import { NO_LEFTOVERS, type Sampling } from './sampling.js';

/** Ends a trial from within a comparison, whose sampler has no other way to stop it. */
export class Vetoed extends Error {
  constructor(readonly veto: Veto) {
    super(veto.text);
  }
}

export async function applied(workspace: Workspace, changes: readonly FileChange[]): Promise<Checkout> {
  const checkout = await workspace.apply(changes);
  if (!checkout) throw new Vetoed(EDITED_MEANWHILE);
  return checkout;
}

/** How each side of a change is measured, once it is there and built. */
export interface Sides {
  before(checkout: Checkout): Promise<Values>;
  after(checkout: Checkout): Promise<Values>;
}

/** Samples the code with and without a change. A failure on the old code is a veto that does not blame the change. */
export function samplerFor(
  state: RunState,
  { workspace, guards, note }: Pick<Effects, 'workspace' | 'guards' | 'note'>,
  changes: readonly FileChange[],
  measure: Sides,
): Sampler {
  let count = 0;
  const take = (side: keyof Sides, checkout: Checkout) => {
    note(++count > 1 ? `measuring, sample ${count}` : 'measuring');
    return measure[side](checkout);
  };
  const old = async (checkout: Checkout) => {
    const failure = await guards.build(checkout);
    if (failure) throw new Vetoed(vetoForGuard({ ...failure, blame: 'broken' }));
    return take('before', checkout).catch((error) => {
      if (!(error instanceof MeasurerFailure)) throw error;
      throw new Vetoed({
        code: 'measurer_broken',
        text: `on the unchanged code, ${error.message}`,
        output: error.output,
      });
    });
  };
  const at = workspace.at?.bind(workspace);
  return {
    before: async () => old(await workspace.without(changes)),
    earlier: at && (async (keeps) => old(await at(headOf(state, keeps)))),
    async after() {
      const checkout = await applied(workspace, changes);
      await guards.build(checkout);
      return take('after', checkout);
    },
  };
}

/**
 * Looking at every file costs more than a quick measurement does. A deterministic gain takes two samples, so this cleans
 * up once, after the second. If anything was left behind, the second may have used it, and is taken again.
 */
export function withOneCleanUp(sampling: Sampling, checkout: Checkout) {
  let count = 0;
  return {
    async sample(): Promise<Sample> {
      if (++count === 1) return { ...(await sampling.read(checkout)), ...NO_LEFTOVERS };
      const sample = await sampling.sample(checkout);
      return count === 2 && sample.left.length > 0 && sample.altered.length === 0 ? sampling.sample(checkout) : sample;
    },
    /** What the first sample left, where no second one came. */
    owed: async (): Promise<Leftovers | undefined> => (count === 1 ? sampling.cleanUp(checkout) : undefined),
  };
}
