import type { Behaviour } from '../behaviour/verdict.js';
import type { Veto } from '../workspace/change.js';
import type { Check } from './check.js';

/** The example may hold secrets. It goes in `output`, which the proposer gets and no report shows. */
export function vetoForBehaviour({ example }: Behaviour): Veto | undefined {
  return (
    example && {
      code: 'behaviour_differs',
      text: 'old and new code behave differently on the same input',
      output: `${example.call}\nThe old code ${example.old}\nThe new code ${example.new}`,
    }
  );
}

export const sameBehaviour: Check = {
  name: 'same_behaviour',
  stage: 'gain',
  async run({ compareBehaviour }) {
    if (!compareBehaviour) return { unchecked: 'the profile allows any behaviour' };
    const behaviour = await compareBehaviour();
    return behaviour.reason ? { unchecked: behaviour.reason } : vetoForBehaviour(behaviour);
  },
};
