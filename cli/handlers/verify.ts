import { KaizenError } from '../../engine/errors.js';
import type { Claim } from '../../engine/index.js';
import { findRun, Run, verifyRun } from '../../engine/index.js';
import { plural } from '../../engine/system/text.js';
import { measurers, placesFor } from '../../wiring/toolkit.js';
import { clearStatusLine } from '../activity.js';
import type { Call } from '../command.js';
import { EXIT, paint, print } from '../output.js';
import { showProgress } from '../progress.js';

function show({ claim, holds, detail }: Claim, stream: NodeJS.WriteStream): void {
  const [style, word] = holds
    ? (['green', 'holds'] as const)
    : holds === null
      ? (['yellow', 'open '] as const)
      : (['red', 'FAILS'] as const);
  clearStatusLine();
  stream.write(`${paint(style, word, stream)}  ${paint(undefined, detail ? `${claim}: ${detail}` : claim)}\n`);
}

export async function verify(call: Call): Promise<void> {
  // Not `openRun`, which repairs the summary and so would hide an alteration.
  const run = new Run(findRun(placesFor(call.cwd).project, call.args[0]), measurers);
  let isInterrupted = false;
  const onInterrupt = () => {
    isInterrupted = true;
    run.interrupt('suspend');
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, onInterrupt);
  const hide = showProgress(run, () => 'Verifying');
  const result = await verifyRun(run, (claim) => show(claim, call.json ? process.stderr : process.stdout))
    .finally(hide)
    .catch((error) => {
      throw isInterrupted ? new KaizenError('system', 'the replay was interrupted', 'Run it again.') : error;
    });
  const count = (holds: boolean | null) => result.claims.filter((claim) => claim.holds === holds).length;
  const open = count(null) > 0 ? `, and ${count(null)} could not be checked` : '';
  print(
    call,
    result,
    () =>
      `\n${run.id}: of ${plural(result.claims.length, 'claim')}, ${count(true)} hold and ${count(false)} fail${open}.`,
  );
  if (!result.holds) process.exitCode = EXIT.failed;
}
