import { KaizenError } from '../../engine/errors.js';
import type { DraftResult } from '../../engine/index.js';
import { askMailbox } from '../../engine/process/mailbox.js';
import type { Call } from '../command.js';
import { EXIT, print } from '../output.js';

type Flags = Partial<Record<'guards' | 'measure' | 'profile', boolean>> & { guard?: string };

export async function tryDraft(call: Call<Flags>): Promise<void> {
  const mailbox = process.env.KAIZEN_DRAFT;
  if (!mailbox) {
    const fix = 'To measure your own files, use `kaizen measure`.';
    throw new KaizenError('usage', '`kaizen try` works only inside the program that --agent-command starts', fix);
  }
  const { guard } = call.flags;
  const run = (['guards', 'measure', 'profile'] as const).filter(
    (name) => call.flags[name] || (guard && name === 'guards'),
  );
  const result = (await askMailbox(mailbox, { guard, run: run.length > 0 ? run : undefined })) as DraftResult;
  print(call, result, () => result.text);
  if (result.guards.some(({ passed }) => !passed) || result.problems.length > 0) process.exitCode = EXIT.failed;
}
