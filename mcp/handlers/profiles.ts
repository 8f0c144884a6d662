import { KaizenError } from '../../engine/errors.js';
import { listProfiles, loadProfile, locateProfile, type ProfilePlaces } from '../../engine/profile/index.js';
import { redact } from '../../engine/system/environment.js';
import { readText } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import { parseRunOptions, type RunOptions } from '../../wiring/options.js';
import { describeProfile, type Validation, validateProfiles, validateSource } from '../../wiring/profiles.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call, Reply } from '../call.js';
import type { ProfilesInput } from '../inputs.js';
import { withoutHoldout, withoutHoldoutRemarks } from '../wording.js';

const MAX = { listed: 100, remarks: 30, source: 12_000 };

const usableProfiles = (places: ProfilePlaces) => listProfiles(places).filter(({ shadowed }) => !shadowed);

function list(places: ProfilePlaces): Reply {
  const profiles = usableProfiles(places)
    .slice(0, MAX.listed)
    .map(({ name, origin, description, valid }) => ({ name, origin, description: oneLine(description, 160), valid }));
  const lines = profiles.map(
    ({ name, origin, description, valid }) => `- ${name} (${origin}): ${valid ? description : 'has errors'}`,
  );
  const next = 'Give `name` to see one. kaizen_measure shows its KPIs now, and kaizen_start runs it.';
  return { text: [...lines, '', next].join('\n'), data: { profiles, next } };
}

export function validationReply({ name, valid, errors, warnings }: Validation): Reply {
  const data = { name, valid, errors: errors.slice(0, MAX.remarks), warnings: warnings.slice(0, MAX.remarks) };
  const remarks = [...data.errors.map((text) => `error: ${text}`), ...data.warnings.map((text) => `warning: ${text}`)];
  return { text: [`The profile is ${valid ? 'valid' : 'not valid'}.`, ...remarks].join('\n'), data };
}

/** Shows a stored profile to a model, without its holdout. */
function showProfile(name: string, places: ProfilePlaces): Reply {
  const { file, origin } = locateProfile(name, places);
  const [checked = validateSource('', file, places.project)] = validateProfiles([name], places);
  const { text, data } = validationReply({
    ...checked,
    errors: checked.errors.map(withoutHoldoutRemarks),
    warnings: checked.warnings.map(withoutHoldoutRemarks),
  });
  const profile = checked.name ? loadProfile(name, places).profile : undefined;
  const about = profile && describeProfile(withoutHoldout(profile));
  const whole = readText(file) ?? '';
  // A file that does not parse may be anything, and may hold a holdout under any spelling.
  const isSecret = profile
    ? Boolean(profile.holdout) || /^\s*hold.?out\b/im.test(whole)
    : origin === 'path' || /hold.?out/i.test(whole);
  const source = isSecret ? undefined : redact(whole.slice(0, MAX.source));
  const note = isSecret
    ? `Its text is not shown, since it ${profile?.holdout ? 'holds' : 'may hold'} a holdout. Do not open it; the person edits it.`
    : whole.length > MAX.source
      ? `The text is cut short; the rest is in ${file}.`
      : undefined;
  return {
    text: [about, text, source, note].filter(Boolean).join('\n\n'),
    data: { ...data, file, origin, about, source, note },
  };
}

export async function profiles({ name, content }: ProfilesInput, call: Call): Promise<Reply> {
  const places = placesFor(call.cwd);
  if (content !== undefined) return validationReply(validateSource(content, 'PROFILE.md', places.project));
  return name ? showProfile(name, places) : list(places);
}

/** A tool's arguments are the command line's flags, with underscores. */
export function runOptionsOf(cwd: string, input: Record<string, unknown>): RunOptions {
  const flags = Object.entries(input).map(([name, value]) => [
    name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
    name === 'epsilon' ? String(value) : value,
  ]);
  const options = parseRunOptions(Object.fromEntries(flags));
  if (options.profile ?? options.measure ?? options.minimize ?? options.maximize) return options;
  const usable = usableProfiles(placesFor(cwd)).filter(({ valid }) => valid);
  const lines = usable.slice(0, 40).map(({ name, description }) => `- ${name}: ${oneLine(description, 100)}`);
  throw new KaizenError(
    'usage',
    ['no profile was named. These can be run here:', ...lines].join('\n'),
    'Ask the person which they want, and give it as `profile`; or give `measure`, `minimize` or `maximize`, and `scope`.',
  );
}

export const resources = {
  list: (cwd: string) =>
    usableProfiles(placesFor(cwd)).map(({ name, description }) => ({ name, description: oneLine(description, 160) })),
  read: (cwd: string, name: string) => showProfile(name, placesFor(cwd)).text,
};
