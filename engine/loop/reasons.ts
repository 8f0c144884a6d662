// What follows from the reason for a decision. A reason that is not listed, such as a new check's, has none of these traits.

type Trait =
  /** Not the proposer's doing, so it spends no patience. */
  | 'blameless'
  /** Nothing was learnt about the change itself, so it is no dead end. */
  | 'inconclusive'
  /** A guard or the measurer failed on the unchanged code. */
  | 'broken'
  /** The reviewer need not hear of it. */
  | 'ordinary';

const TRAITS: Record<string, Trait[]> = {
  improved: ['ordinary'],
  no_gain: ['ordinary'],
  unclear: ['ordinary'],
  held: ['ordinary', 'inconclusive'],
  regressed: ['ordinary'],
  tradeoff: ['ordinary'],
  rejected: ['ordinary'],
  no_proposal: ['ordinary', 'inconclusive'],
  agent_failed: ['ordinary', 'inconclusive', 'blameless'],
  interrupted: ['ordinary', 'inconclusive', 'blameless'],
  duplicate: ['inconclusive'],
  dead_end: ['inconclusive'],
  guard_flaky: ['inconclusive'],
  edited_meanwhile: ['inconclusive', 'blameless'],
  guard_broken: ['inconclusive', 'blameless', 'broken'],
  measurer_broken: ['inconclusive', 'blameless', 'broken'],
};

export const reasonIs = (trait: Trait, reason: string): boolean => TRAITS[reason]?.includes(trait) ?? false;
