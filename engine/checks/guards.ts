import type { Guard } from '../profile/index.js';
import type { Veto } from '../workspace/change.js';
import type { Check, GuardFailure } from './check.js';

export const describeGuard = ({ name, command }: Guard): string =>
  name === command ? `the guard \`${command}\`` : `the guard "${name}" (\`${command}\`)`;

export function vetoForGuard({ guard, how, output, blame }: GuardFailure): Veto {
  const [code, why] = (
    {
      failed: ['guard_failed', `${how} twice, and passes on the unchanged code`],
      unbuilt: ['guard_failed', `${how}, and passes on the unchanged code`],
      made_flaky: [
        'guard_failed',
        `${how} in some of its runs, and in none on the unchanged code: the change makes it flaky`,
      ],
      flaky: ['guard_flaky', `${how} in each of many runs, but it is flaky: it also failed on the unchanged code`],
      fewer_tests: ['test_skipped', how],
      broken: [
        'guard_broken',
        'now fails on the unchanged code too: it is flaky or the environment is broken, and the change is not to blame',
      ],
    } as const
  )[blame];
  return { code, text: `${describeGuard(guard)} ${why}`, output };
}

export const guards: Check = {
  name: 'guards',
  stage: 'behaviour',
  async run({ bounds, runGuards }) {
    const failure = await runGuards();
    if (failure) return vetoForGuard(failure);
    return bounds.guards.length > 0 ? undefined : { unchecked: 'there are no guards' };
  },
};
