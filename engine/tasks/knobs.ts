import { spelled, valuesInWords } from '../knobs/knob.js';
import type { Knob } from '../profile/knobs.js';
import { oneLine } from '../system/text.js';
import type { Section } from './brief.js';

export function knobLine(knob: Knob): string {
  const { name, file, place, description } = knob;
  const where = 'key' in place ? `the key ${place.key}` : `what /${place.pattern}/ captures`;
  return `- ${name} (${where} in ${file}): ${valuesInWords(knob)}${description ? `. ${oneLine(description, 200)}` : ''}`;
}

export function knobsToTune(knobs: readonly Knob[] | undefined): Section {
  const lines = knobs?.map((knob) => `${knobLine(knob)} (${spelled(knob, knob.start ?? '')} at the start)`);
  const rule = 'These values are there to be tuned, alone or together. Any other value for them is refused.';
  return { heading: 'Knobs', body: lines && [rule, ...lines].join('\n') };
}
