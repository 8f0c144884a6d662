import type { MeasurerConfig } from '../engine/measure/config.js';
import type { HotSpot } from '../engine/measure/contract.js';
import type { SourceFiles } from '../engine/workspace/workspace.js';

export interface TextEdit {
  path: string;
  content: string;
}

export type RuleProposal =
  { title: string; rationale: string; expected_impact?: string; edits: TextEdit[] } | { no_proposal: string };

export interface RuleContext extends SourceFiles {
  /** The same object that the run's measurer was opened with. */
  config: MeasurerConfig;
  /** The measurer's top few, worst first; there may be more to do beyond them. */
  hotSpots: readonly HotSpot[];
  /** Whether the same lines were changed in the same way before, and reverted or rejected. */
  wasTried(edits: readonly TextEdit[]): boolean;
  signal?: AbortSignal;
}

/** A profile's proposer that needs no model. It reads the files and never writes them. */
export type RuleProposer = (context: RuleContext) => Promise<RuleProposal>;
