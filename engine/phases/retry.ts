import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import type { Waiting } from '../loop/change.js';
import type { Happening } from '../loop/events.js';
import { dueForRetry } from '../loop/retries.js';
import type { RunState } from '../loop/state.js';
import { readBytes } from '../system/files.js';
import { candidateOf } from '../trial/candidate.js';
import type { Effects } from '../trial/effects.js';
import { combined } from '../workspace/combine.js';
import type { Edit } from '../workspace/edits.js';

const WHY: Record<Waiting['why'], string> = {
  runner_up: 'It gained, but another candidate came first.',
  unclear: 'The noise hid whether it gained.',
};

/** Proposes waiting changes again, on the code as it is now. Those that no longer apply are given up. */
export async function retry(
  state: RunState,
  effects: Pick<Effects, 'trail' | 'workspace' | 'sampling'>,
): Promise<Happening[]> {
  const due = dueForRetry(state);
  const retried: Happening = { type: 'retried', taken: due.map((each) => state.waiting.indexOf(each)) };
  const { root } = await effects.workspace.current();
  const together = (parts: Waiting[]) =>
    combined(
      parts.map(({ change }) => effects.trail.blobs.load(change)),
      (path) => readBytes(join(root, path)) ?? null,
    ) ?? [];
  const fitting: Waiting[] = [];
  for (const one of due) if (together([...fitting, one]).length > 0) fitting.push(one);
  const [first] = fitting;
  if (!first) return [retried];

  const iterations = fitting.map(({ iteration }) => iteration);
  const note = `Tried again from iteration ${iterations.join(' and ')}. ${WHY[first.why]}`;
  const edits = together(fitting).map(
    ({ path, after, executable }): Edit => (after ? { path, bytes: after, executable } : { path, delete: true }),
  );
  const proposal = { title: fitting.map(({ title }) => title).join('; '), rationale: note, edits };
  const candidate = await candidateOf(state, effects, proposal).catch((error) =>
    error instanceof KaizenError && error.code === 'answer' ? undefined : Promise.reject(error),
  );
  if (!candidate || candidate.veto) return [retried];
  return [
    retried,
    { type: 'hypothesized', hypotheses: [], note },
    { type: 'proposed', candidates: [{ ...candidate, retry_of: iterations }] },
  ];
}
