import { KaizenError } from '../errors.js';
import { isAllowed, valuesInWords } from '../knobs/knob.js';
import { orFault, readSetting } from '../knobs/setting.js';
import type { Knob } from '../profile/knobs.js';
import type { FileChange } from '../workspace/change.js';
import type { Check } from './check.js';

function faultIn(knob: Knob, { before, after }: FileChange): string | undefined {
  const valueIn = (bytes: Buffer | null) => orFault(() => readSetting([knob], () => bytes)[knob.name] ?? '');
  const value = valueIn(after);
  if (value instanceof KaizenError) return `after this change, ${value.message.replace(/; [^;]*$/, '')}`;
  // A project may start outside the range.
  if (isAllowed(knob, value) || value === valueIn(before)) return undefined;
  return `it sets ${knob.name} to ${value}, which must be ${valuesInWords(knob)}`;
}

/** Whoever proposes, each knob stays where it can be found, and among its values. */
export const knobValues: Check = {
  name: 'knob_values',
  stage: 'proposed',
  run({ changes, bounds: { knobs = [] } }) {
    const faults = knobs.flatMap((knob) =>
      changes.filter(({ path }) => path === knob.file).map((change) => faultIn(knob, change)),
    );
    const text = faults.find(Boolean);
    return text ? { code: 'knob_out_of_range', text } : undefined;
  },
};
