import { MeasurerFailure } from '../../measure/instrument.js';
import type { Sampler, Values } from '../../ratchet/index.js';
import { EDITED_MEANWHILE, type FileChange } from '../../workspace/change.js';
import type { Site, Traces } from '../../workspace/workspace.js';
import { Worktree } from '../../workspace/worktree.js';
import type { Setback } from '../events.js';
import type { Sample } from '../lab.js';
import type { Run } from '../run.js';
import { brokenGuard, build, ensureBuilt } from './guards.js';

/** Ends a trial early. */
export class Failed extends Error {
  constructor(readonly setback: Setback) {
    super(setback.text);
  }
}

export async function withChanges(run: Run, changes: readonly FileChange[]): Promise<Site> {
  const site = await run.workspace.apply(changes);
  if (!site) throw new Failed(EDITED_MEANWHILE);
  return site;
}

export function checkUnaltered({ altered }: Traces, by: string): void {
  if (altered.length === 0) return;
  const text = `${altered.slice(0, 3).join(', ')} changed while ${by} ran, so the commit would not be what was measured`;
  throw new Failed({ code: 'workspace_altered', text });
}

/** The code under test shares its output with the measurer, and the last value printed would win. */
export function checkPrinted(run: Run, { printed }: Sample): void {
  for (const [name, values] of Object.entries(printed)) {
    const usual = run.state.baseline?.printed[name] ?? 0;
    // A KPI that is printed as it progresses may well be printed more often.
    if (usual !== 1 || new Set(values).size <= 1) continue;
    const text = `the KPI ${name} was printed ${values.length} times with different values (${values.slice(0, 4).join(', ')}), where the baseline printed it once`;
    throw new Failed({ code: 'false_metric', text });
  }
}

export type Take = (site: Site) => Promise<Sample>;

/** Samples both sides of a change, each in its own state of build. `reported` values stand in for measured ones. */
export class TrialSampler implements Sampler {
  /** The newest sample of the changed code. */
  last: Sample | undefined;
  /** Only a worktree can show the code of several keeps ago. */
  readonly earlier: Sampler['earlier'];
  private count = 0;

  constructor(
    private readonly run: Run,
    private readonly changes: readonly FileChange[],
    private readonly take: Take,
    private readonly reported: { before: Values; after: Values } = { before: {}, after: {} },
    private readonly check?: (changed: Sample) => void,
  ) {
    const { workspace, state } = run;
    const commitAt = (keeps: number) => state.kept.at(-1 - keeps)?.commit ?? state.settings.origin?.commit ?? '';
    if (workspace instanceof Worktree) this.earlier = async (keeps) => this.old(await workspace.at(commitAt(keeps)));
  }

  async before(): Promise<Values> {
    return this.old(await this.run.workspace.without(this.changes));
  }

  private async old(site: Site): Promise<Values> {
    const failure = await build(this.run, site);
    if (failure) throw new Failed(brokenGuard(failure));
    try {
      return { ...(await this.sample(site)).values, ...this.reported.before };
    } catch (error) {
      if (!(error instanceof MeasurerFailure)) throw error;
      throw new Failed({
        code: 'measurer_broken',
        text: `on the unchanged code, ${error.message}`,
        output: error.output,
      });
    }
  }

  async after(): Promise<Values> {
    this.last = await this.sample(await ensureBuilt(this.run, await withChanges(this.run, this.changes)));
    checkUnaltered(this.last, 'the measurer');
    this.check?.(this.last);
    return { ...this.last.values, ...this.reported.after };
  }

  private sample(site: Site): Promise<Sample> {
    this.run.note(++this.count > 1 ? `measuring, sample ${this.count}` : 'measuring');
    return this.take(site);
  }
}
