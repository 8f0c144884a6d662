import type { Site, Traces } from '../../workspace/workspace.js';
import type { Sample } from '../lab.js';
import type { Run } from '../run.js';

/**
 * Looking at every file costs more than a quick measurement does. A deterministic gain takes two samples, so this looks
 * once, after the second. If anything was left behind, the second may have used it, and is taken again.
 */
export class OneLook {
  private state: 'first' | 'owed' | 'settled';

  constructor(
    private readonly run: Run,
    private readonly changed: Site,
  ) {
    const { settings, standing } = run.state;
    this.state = settings.origin && standing.noisy.length === 0 && !run.lab.instrument.isExact ? 'first' : 'settled';
  }

  async sample(site: Site): Promise<Sample> {
    const { lab } = this.run;
    if (site !== this.changed || this.state === 'settled') return lab.sample(site);
    if (this.state === 'first') {
      this.state = 'owed';
      return { ...(await lab.read(site)), altered: [], left: [] };
    }
    this.state = 'settled';
    const second = await lab.sample(site);
    return second.left.length > 0 && second.altered.length === 0 ? lab.sample(site) : second;
  }

  /** What the first sample did, where no second one came. */
  async owed(): Promise<Traces | undefined> {
    return this.state === 'owed' ? this.run.lab.sweep(this.changed) : undefined;
  }
}
