// A proposer's try of its edits before it proposes them. What it shows is advice: VERIFY measures for itself.

import { z } from 'zod';
import { Checklist, checksWith } from '../checks/index.js';
import { repeats } from '../checks/repeats.js';
import { KaizenError, MeasurerFailure } from '../errors.js';
import type { RunState } from '../loop/state.js';
import { triesLeft } from '../loop/state.js';
import type { HotSpot, Reading } from '../measure/contract.js';
import type { Guard } from '../profile/index.js';
import { automatedKpis } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
import { formatNumber, improvement, median } from '../ratchet/index.js';
import { entryAt, readText } from '../system/files.js';
import { plural } from '../system/text.js';
import { hotSpotLines } from '../tasks/brief.js';
import type { FileChange, Veto } from '../workspace/change.js';
import type { Edit } from '../workspace/edits.js';
import { editSchema } from '../workspace/edits.js';
import type { Checkout } from '../workspace/workspace.js';
import { checkEdits } from './candidate.js';
import type { Effects } from './effects.js';

export const draftSchema = z.object({
  edits: z.array(editSchema).default([]).describe('As in a proposal. None: the code as it is'),
  run: z
    .array(z.enum(['guards', 'measure', 'profile']))
    .min(1)
    .default(['guards', 'measure']),
  guard: z.string().optional().describe('Run only the guard of this name'),
});

export type Draft = Omit<z.infer<typeof draftSchema>, 'edits'> & { edits: Edit[] };

export type DraftResult = {
  guards: { name: string; passed: boolean; output: string }[];
  /** With the edits and without. Each is the median of so many samples. */
  kpis: Values;
  current: Values;
  samples: number;
  hot_spots: HotSpot[];
  /** Why a measurement or a profile is missing. */
  problems: string[];
  tries_left: number;
  /** All of the above, for a model or a person to read. */
  text: string;
};

type Needs = Pick<Effects, 'trail' | 'workspace' | 'guards' | 'sampling'>;

const MAX_HOT_SPOTS = 10;
const MAX_PAIRS = 5;
const PAIRS_MS = 10_000;

export const refusedDraft = ({ code, text }: Veto): KaizenError =>
  new KaizenError('answer', `this change would be refused (${code}): ${text}`);

/** The draft's change. One that could not be proposed throws, and so costs no try. */
export async function checkDraft(state: RunState, effects: Needs, draft: Draft): Promise<FileChange[]> {
  guardsFor(state, draft);
  const unedited = effects.trail.blobs.load(state.held?.change ?? []);
  if (draft.edits.length === 0) return unedited;
  const checks = checksWith(await effects.sampling.measurer.checks()).filter((check) => check !== repeats);
  const { changes = unedited, veto } = await checkEdits(state, effects, draft.edits, new Checklist(checks));
  if (!veto || veto.code === 'no_proposal') return changes;
  throw refusedDraft(veto);
}

function guardsFor({ prepared, guards }: RunState, { run, guard: name }: Draft): Guard[] {
  const all = prepared.guards;
  if (name === undefined) return run.includes('guards') || guards.first ? all : [];
  const at = all.findIndex((guard) => guard.name === name || guard.command === name);
  // Where guards build, the named one may need what those before it make.
  if (at >= 0)
    return all.slice(guards.first ? 0 : at, guards.first && run.some((each) => each !== 'guards') ? undefined : at + 1);
  const known = all.map((guard) => `"${guard.name}"`).join(', ');
  throw new KaizenError(
    'answer',
    `there is no guard "${name}"; ${known ? `the guards are ${known}` : 'the run has none'}`,
  );
}

/** Takes the values in the user's copied-in files, such as `.env`, out of what a command printed. */
function withoutSecrets(text: string, withheld: readonly string[]): string {
  const small = withheld.filter((path) => (entryAt(path)?.size ?? 0) < 64_000);
  const values = small.flatMap((path) => [...(readText(path) ?? '').matchAll(/[=:]\s*["']?([^\s"']{8,})/g)]);
  return values.reduce((rest, [, value = '']) => rest.replaceAll(value, '[withheld]'), text);
}

/** A noisy value from an hour ago says little, so a quick measurer samples the draft and the current code in turns. */
async function inTurns(state: RunState, { workspace, sampling }: Needs, checkout: Checkout, first: Reading) {
  const [drafts, currents]: [Values[], Values[]] = [[first.values], []];
  const pairs = state.ratchet.noisy.length > 0 ? Math.min(MAX_PAIRS, Math.floor(PAIRS_MS / (2 * first.ms + 1))) : 0;
  while (currents.length < pairs) {
    currents.push((await sampling.buildAndSample(await workspace.current())).values);
    if (drafts.length < pairs) drafts.push((await sampling.read(checkout)).values);
  }
  const medians = (samples: Values[]): Values =>
    Object.fromEntries(
      Object.keys(samples[0] ?? {}).map((name) => [name, median(samples.flatMap((each) => each[name] ?? []))]),
    );
  return { kpis: medians(drafts), current: { ...state.ratchet.current, ...medians(currents) }, samples: drafts.length };
}

async function measure(state: RunState, effects: Needs, checkout: Checkout, { run }: Draft) {
  const { sampling } = effects;
  const unsampled = { kpis: {}, current: state.ratchet.current, samples: 0 };
  try {
    const sample = run.includes('measure') ? await sampling.read(checkout) : undefined;
    const values = sample ? await inTurns(state, effects, checkout, sample) : unsampled;
    const profile = run.includes('profile') ? await sampling.profile(checkout) : undefined;
    const spots = profile?.hot_spots.length ? profile.hot_spots : sample?.details.hot_spots;
    const problems = [...(sample?.problems ?? []), ...(profile?.problem ? [profile.problem] : [])];
    return { ...values, hot_spots: spots?.slice(0, MAX_HOT_SPOTS) ?? [], problems };
  } catch (error) {
    if (!(error instanceof MeasurerFailure)) throw error;
    return { ...unsampled, hot_spots: [], problems: [`${error.message}\n${error.output}`.trimEnd()] };
  }
}

function describe(
  state: RunState,
  { guards, kpis, current, samples, hot_spots, problems, tries_left }: Omit<DraftResult, 'text'>,
): string {
  const { noisy } = state.ratchet;
  const values = automatedKpis(state.profile).flatMap((kpi) => {
    const [now, before] = [kpis[kpi.name], current[kpi.name]];
    if (now === undefined || before === undefined) return [];
    const noise = noisy.includes(kpi.name) ? `; noisy, from ${plural(samples, 'sample')}` : '';
    return `${kpi.name}: ${formatNumber(now, before)}, against ${formatNumber(before, now)} without the edits (gain ${improvement(kpi, before, now)}${noise})`;
  });
  return [
    ...guards.map(({ name, passed, output }) => `Guard ${name}: ${passed ? 'passed' : output}`),
    ...values,
    ...(hot_spots.length > 0 ? ['Hot spots, worst first:', ...hotSpotLines(hot_spots)] : []),
    ...problems,
    `Nothing was decided. Tries left: ${tries_left}.`,
  ].join('\n');
}

export async function runDraft(
  state: RunState,
  effects: Needs,
  changes: FileChange[],
  draft: Draft,
): Promise<DraftResult> {
  const { workspace } = effects;
  const safe = (text: string) => withoutSecrets(text, workspace.withheld);
  const checkout = await workspace.draft(changes, state.prepared.hidden);
  const guards = (await effects.guards.tryOnce(checkout, guardsFor(state, draft))).map(({ guard, failure }) => ({
    name: guard.name,
    passed: !failure,
    output: failure ? safe(`${failure.how}\n${failure.output}`.trimEnd()) : '',
  }));
  // After a failed build, a sample would be of other code.
  const isUnbuilt = state.guards.first && guards.some(({ passed }) => !passed);
  const measured = await measure(state, effects, checkout, isUnbuilt ? { ...draft, run: [] } : draft);
  const result = { guards, ...measured, problems: measured.problems.map(safe), tries_left: triesLeft(state) };
  return { ...result, text: describe(state, result) };
}
