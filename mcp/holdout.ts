// A holdout is worth something only while the model that proposes knows neither its command nor its values.
import type { Profile } from '../engine/profile/index.js';

/** A profile's diagnostics quote the values that they are about. */
export const withoutHoldoutRemarks = (text: string): string =>
  text.replace(
    /(:\d+:\d+: )holdout\b.*/g,
    '$1the holdout is set wrongly; the person sees how with `kaizen profile validate`',
  );

/** Also without the immutable paths that the holdout's command names. */
export function withoutHoldout(profile: Profile): Profile {
  const { holdout, mutation_targets: targets } = profile;
  if (!holdout) return profile;
  const immutable = targets.immutable.filter((path) => !holdout.command.includes(path));
  const rest = JSON.stringify({ ...profile, mutation_targets: { ...targets, immutable } }, (_key, value) =>
    typeof value === 'string' ? value.replaceAll(holdout.command, '(hidden)') : value,
  );
  return JSON.parse(rest);
}
