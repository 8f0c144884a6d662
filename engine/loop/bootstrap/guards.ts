import { KaizenError } from '../../errors.js';
import { freshCheckoutAdvice } from '../../workspace/included.js';
import type { Run } from '../run.js';
import { isOutput, madeBySetup, setUpAgain, stampOf } from '../trial/built.js';
import { describeGuard, runGuards } from '../trial/guards.js';

/** A guard that fails before any change would blame every change. */
export async function checkGuards(run: Run): Promise<void> {
  const { workspace, state } = run;
  const site = await workspace.current();
  const made = new Map(madeBySetup(run, site).map((path) => [path, stampOf(site, path)]));
  const { results, failure } = await runGuards(run, site);
  if (failure) {
    const message = `${describeGuard(failure.guard)} already fails before any change: it ${failure.how}\n${failure.output}`;
    const fix = `Make it pass, or choose another with --guard. ${state.settings.origin ? await freshCheckoutAdvice(run.project, site.root, failure.output) : ''}`;
    throw new KaizenError('guard', message.trimEnd(), fix.trimEnd());
  }
  const rebuilt = [...made].flatMap(([path, stamp]) => (stampOf(site, path) === stamp ? [] : path));
  const again = await setUpAgain(run, site, rebuilt);
  if (again) {
    const message = `workspace.setup builds, so it runs again for each change; the second time, it ${again.how}\n${again.output}`;
    throw new KaizenError('guard', message.trimEnd(), 'Make it safe to repeat, or move the build into a guard.');
  }
  const { altered, left } = results.length + made.size > 0 ? await run.lab.sweep(site) : { altered: [], left: [] };
  const outputs = [...altered, ...left, ...rebuilt];
  // In place nothing tells build output from the user's files, so the safe order is taken.
  const first = state.settings.origin ? made.size > 0 || outputs.some(isOutput) : results.length > 0;
  run.record({ type: 'guards_checked', guards: { times: results.map(({ ms }) => ms), outputs, first } });
}
