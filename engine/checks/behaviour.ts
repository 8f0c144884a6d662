import type { Behaviour } from '../behaviour/verdict.js';
import type { Veto } from '../workspace/change.js';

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
