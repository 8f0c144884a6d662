import { join } from 'node:path';
import { describeGuard } from '../../checks/guards.js';
import { KaizenError } from '../../errors.js';
import type { Happening } from '../../loop/events.js';
import type { RunState } from '../../loop/state.js';
import { entryAt, walk } from '../../system/files.js';
import type { Effects } from '../../trial/effects.js';
import { builtBySetup } from '../../trial/guards.js';
import { NO_LEFTOVERS } from '../../trial/sampling.js';
import { sandboxAdvice } from '../../workspace/sandbox.js';
import type { Checkout } from '../../workspace/workspace.js';
import { isOutput } from '../../workspace/workspace.js';

/** Differs once anything at or below this path was written. */
function stampOf({ top }: Checkout, path: string): string {
  return ['', ...walk(join(top, path), () => false)].map((file) => entryAt(join(top, path, file))?.ctimeMs).join();
}

/** A guard that fails before any change would blame every change. This also learns what the guards build. */
export async function checkGuards(
  { profile }: RunState,
  { workspace, guards }: Pick<Effects, 'workspace' | 'guards'>,
): Promise<Happening[]> {
  const checkout = await workspace.current();
  const made = new Map(builtBySetup(checkout).map((path) => [path, stampOf(checkout, path)]));
  const { times, tests, failure } = await guards.run(checkout);
  if (failure) {
    const message = `${describeGuard(failure.guard)} already fails before any change: it ${failure.how}\n${failure.output}`;
    const fix = `Make it pass, or choose another with --guard. ${await workspace.adviceOn(failure.output)}`;
    throw new KaizenError('guard', message.trimEnd(), fix.trimEnd() + sandboxAdvice(profile));
  }
  const rebuilt = [...made].flatMap(([path, stamp]) => (stampOf(checkout, path) === stamp ? [] : path));
  const again = await guards.setUpAgain(checkout, rebuilt);
  if (again) {
    const message = `workspace.setup builds, so it runs again for each change; the second time, it ${again.how}\n${again.output}`;
    throw new KaizenError('guard', message.trimEnd(), 'Make it safe to repeat, or move the build into a guard.');
  }
  const { altered, left } = times.length + made.size > 0 ? await checkout.cleanUp() : NO_LEFTOVERS;
  const outputs = [...altered, ...left, ...rebuilt];
  // In place nothing tells build output from the user's files, so the safe order is taken.
  const first = workspace.isInPlace ? times.length > 0 : made.size > 0 || outputs.some(isOutput);
  return [{ type: 'guards_checked', guards: { times, tests, outputs, first } }];
}
