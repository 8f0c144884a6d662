import { formatDiagnostic, listProfiles, loadProfile } from '../../engine/profile/index.js';
import { columns, oneLine, plain } from '../../engine/system/text.js';
import { describeProfile, validateProfiles } from '../../wiring/profiles.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call } from '../command.js';
import { EXIT, print, sayError, warn } from '../output.js';

export async function list(call: Call): Promise<void> {
  const profiles = listProfiles(placesFor(call.cwd));
  const rows = profiles.map(({ name, origin, description, valid, shadowed }) => {
    const about = valid ? oneLine(description, 100) : `has errors: kaizen profile validate ${name}`;
    return [name, shadowed ? `${origin}, overridden` : origin, about];
  });
  print(call, profiles, () => plain(columns(rows).join('\n')));
}

export async function show(call: Call): Promise<void> {
  const { profile, file, origin, warnings } = loadProfile(call.args[0] ?? '', placesFor(call.cwd));
  for (const warning of warnings) warn(formatDiagnostic(warning));
  print(call, { ...profile, file, origin }, () => plain(`${describeProfile(profile)}\nFile: ${file}`));
}

export async function validate(call: Call): Promise<void> {
  const results = validateProfiles(call.args, placesFor(call.cwd));
  for (const { errors, warnings } of results) {
    for (const message of errors) sayError({ code: 'profile', message });
    for (const warning of warnings) warn(warning);
  }
  const valid = results.every((result) => result.valid);
  const value = {
    valid,
    errors: results.flatMap(({ errors }) => errors),
    warnings: results.flatMap(({ warnings }) => warnings),
    profiles: results,
  };
  print(call, value, () =>
    results.map(({ file, valid: isValid }) => `${plain(file)}: ${isValid ? 'valid' : 'not valid'}`).join('\n'),
  );
  if (!valid) process.exitCode = EXIT.usage;
}
