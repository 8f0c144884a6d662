// `kaizen try`, for an agent command. That process only asks: the run's owner reads the edits and tries them.

import { join } from 'node:path';
import { KaizenError } from '../engine/errors.js';
import { withMailbox } from '../engine/process/mailbox.js';
import type { AgentContext } from '../engine/run/agents.js';
import { parseDraft } from '../engine/run/drafts.js';
import { writeAtomic } from '../engine/system/files.js';
import { mainScript } from '../engine/system/package.js';
import { shellWord } from '../engine/system/text.js';
import { refusedDraft } from '../engine/trial/draft.js';
import type { Veto } from '../engine/workspace/change.js';
import type { Edit } from '../engine/workspace/edits.js';

export const HOW_TO_TRY =
  'Before you finish, `kaizen try` runs the guards and the measurer on your files as they stand; `--guards`, `--measure` and `--profile` choose what it runs.';

/** Calls `work` with a folder that takes the requests of `kaizen try`, and has a `kaizen` for the PATH. */
export function withTryCommand<T>(
  { drafts }: AgentContext,
  editsNow: () => Promise<Edit[] | Veto>,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  async function answer(request: unknown) {
    if (!drafts) throw new KaizenError('answer', 'no tries are left in this iteration (limits.tries)');
    const edits = await editsNow();
    if (Array.isArray(edits)) return drafts.try({ ...parseDraft(request), edits });
    throw refusedDraft(edits);
  }
  return withMailbox(answer, (mailbox) => {
    // This kaizen need not be on the user's PATH.
    const command = [process.execPath, mainScript].map(shellWord).join(' ');
    writeAtomic(join(mailbox, 'kaizen'), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o700 });
    return work(mailbox);
  });
}
