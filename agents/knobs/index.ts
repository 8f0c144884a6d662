import { filesIn, readSetting, settingInWords, writeSetting } from '../../engine/knobs/setting.js';
import type { RunState } from '../../engine/loop/state.js';
import { rulesOf } from '../../engine/profile/index.js';
import type { Knob, Setting } from '../../engine/profile/knobs.js';
import { sha256 } from '../../engine/system/files.js';
import { plural } from '../../engine/system/text.js';
import type { Proposal } from '../../engine/tasks/answers.js';
import { fingerprintOf } from '../../engine/trial/candidate.js';
import { resolveEdits } from '../../engine/workspace/edits.js';
import { nextSettings } from './search.js';

function seededBy(seed: string): () => number {
  let drawn = 0;
  return () => Number.parseInt(sha256(`${seed} ${drawn++}`).slice(0, 12), 16) / 16 ** 12;
}

/** The setting for one of an iteration's candidates, which are numbered from 1. */
export function proposeSetting(state: RunState, knobs: readonly Knob[], root: string, candidate: number): Proposal {
  const { profile, ratchet, settingsTried, deadEnds } = state;
  const read = filesIn(root);
  const now = readSetting(knobs, read);
  const isDeadEnd = (setting: Setting) => {
    const own = fingerprintOf(state, resolveEdits(root, writeSetting(knobs, read, setting)));
    return deadEnds.some(({ fingerprint }) => fingerprint === own);
  };
  // With the dead ends that it inherits, a later run draws other settings.
  const random = seededBy(`${state.completed} ${deadEnds.length}`);
  const tried = [...settingsTried];
  let setting: Setting | undefined;
  for (let number = 1; number <= candidate; number++) {
    const search = { knobs, rules: rulesOf(profile), setting: now, kpis: ratchet.current, tried, random };
    setting = nextSettings(search).find((each) => !isDeadEnd(each));
    if (!setting) return { no_proposal: 'every setting of the knobs has been tried' };
    // Taken as no gain, an earlier candidate's setting steers this one elsewhere.
    tried.push({ setting, moves: {}, isKept: false });
  }
  return {
    title: `Set ${settingInWords(knobs, setting ?? now, now)}`,
    rationale: `The search chose this setting after ${plural(settingsTried.length, 'other')}.`,
    edits: writeSetting(knobs, read, setting ?? now),
  };
}
