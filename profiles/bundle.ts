import type { RuleProposer } from '../agents/rule-proposer.js';
import type { BuiltinMeasurer } from '../engine/measure/contract.js';
import type { Profile } from '../engine/profile/index.js';

/** The code that comes with a bundled profile. */
export interface Bundle {
  measurer?: BuiltinMeasurer;
  /** Serves every profile that this bundle's measurer measures. */
  proposer?(): Promise<RuleProposer>;
  /** Fits a profile to a project once the flags are applied, and says what cannot work. It sees every profile. */
  adapt?(profile: Profile, project: string): { profile: Profile; warnings: string[] } | undefined;
}
