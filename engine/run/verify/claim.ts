export interface Claim {
  claim: string;
  /** `null` where it cannot be checked, such as a value that a person reported. */
  holds: boolean | null;
  detail?: string;
}

/** It holds unless there is a problem. */
export const claim = (text: string, problem: string | undefined | false, detail?: string): Claim =>
  problem ? { claim: text, holds: false, detail: problem } : { claim: text, holds: true, detail };

export const unchecked = (text: string, why: string): Claim => ({ claim: text, holds: null, detail: why });
