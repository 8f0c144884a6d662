import type { Claim } from '../../engine/index.js';
import { findRun, Run, verifyRun } from '../../engine/index.js';
import { plural } from '../../engine/system/text.js';
import { measurers, placesFor } from '../../wiring/toolkit.js';
import { clearStatusLine } from '../activity.js';
import type { Call } from '../command.js';
import { EXIT, paint, print } from '../output.js';
import { fetchNamedRun } from '../queue.js';
import { inForeground } from './landing.js';

function lineOf({ claim, holds, detail }: Claim, stream: NodeJS.WriteStream): string {
  const [style, word] = holds
    ? (['green', 'holds'] as const)
    : holds === null
      ? (['yellow', 'open '] as const)
      : (['red', 'FAILS'] as const);
  return `${paint(style, word, stream)}  ${paint(undefined, detail ? `${claim}: ${detail}` : claim)}`;
}

/** What fails or could not be confirmed comes first, so that "nothing fails" is not taken for "all is confirmed". */
function report(runId: string, claims: Claim[]): string {
  const [failed = [], open = [], held = []] = [false, null, true].map((holds) =>
    claims.filter((claim) => claim.holds === holds),
  );
  const doubted = [...failed, ...open].length;
  const unchecked = open.length > 0 ? `, and ${open.length} could not be checked` : '';
  return [
    ...(doubted > 0 ? [`Not confirmed: ${doubted} of ${plural(claims.length, 'claim')}.`] : []),
    ...[...failed, ...open, ...held].map((claim) => lineOf(claim, process.stdout)),
    `\n${runId}: of ${plural(claims.length, 'claim')}, ${held.length} hold and ${failed.length} fail${unchecked}.`,
  ].join('\n');
}

export async function verify(call: Call): Promise<void> {
  await fetchNamedRun(call);
  // Not `openRun`, which repairs the summary and so would hide an alteration.
  const run = new Run(findRun(placesFor(call.cwd).project, call.args[0]), measurers);
  const showIfJson = (claim: Claim) => {
    if (!call.json) return;
    clearStatusLine();
    process.stderr.write(`${lineOf(claim, process.stderr)}\n`);
  };
  const result = await inForeground(run, 'Verifying', () => verifyRun(run, showIfJson));
  print(call, result, () => report(run.id, result.claims));
  if (!result.holds) process.exitCode = EXIT.failed;
}
