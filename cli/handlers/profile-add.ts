import { mkdirSync, mkdtempSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { entryAt, remove, writeAtomic } from '../../engine/system/files.js';
import { plain, shellWord } from '../../engine/system/text.js';
import { validateSource } from '../../wiring/profiles.js';
import { checkNotPinned, profileFolder, shadowWarnings } from '../../wiring/saving.js';
import { fetchShared, withoutLogin } from '../../wiring/shared-profile/fetch.js';
import { commandsOf, reviewOf, type Shared, scriptsOf } from '../../wiring/shared-profile/review.js';
import { adapted, placesFor } from '../../wiring/toolkit.js';
import type { Call } from '../command.js';
import { EXIT, print, say, warn } from '../output.js';

interface Flags {
  name?: string;
  ref?: string;
  yes?: boolean;
  user?: boolean;
  force?: boolean;
}

/** Fills a temporary folder and renames it, so that a failure leaves no half-installed profile. */
function install({ files }: Shared, folder: string): void {
  mkdirSync(dirname(folder), { recursive: true });
  const staging = mkdtempSync(join(dirname(folder), '.adding-'));
  try {
    for (const { path, bytes, executable } of files)
      writeAtomic(join(staging, 'new', path), bytes, { mode: executable ? 0o755 : 0o644 });
    if (entryAt(folder)) renameSync(folder, join(staging, 'old'));
    renameSync(join(staging, 'new'), folder);
  } finally {
    remove(staging);
  }
}

async function agrees({ flags, interactive }: Call<Flags>, question: string): Promise<boolean> {
  if (flags.yes) return true;
  if (!interactive)
    throw new KaizenError(
      'usage',
      'nothing was installed: a shared profile needs your yes',
      'Read the above, then run this again with --yes.',
    );
  const { Prompts, unlessCancelled } = await import('../forms/prompts.js');
  return (await unlessCancelled(new Prompts().confirm(question, false))) ?? false;
}

export async function add(call: Call<Flags>): Promise<void> {
  const {
    flags,
    args: [source = ''],
  } = call;
  const places = placesFor(call.cwd);
  const shared = await fetchShared(source, places.cwd, flags);
  const { profile, files, commit } = shared;
  const folder = profileFolder(places, profile.name, flags.user);
  const { errors, warnings } = validateSource(files[0]?.bytes ?? '', 'PROFILE.md', places.project);
  if (errors.length > 0) throw new KaizenError('profile', errors.join('\n'), 'Nothing was installed; tell its author.');
  const file = join(folder, 'PROFILE.md');
  checkNotPinned(places, file);
  const exists = Boolean(entryAt(folder));
  if (exists && !flags.force)
    throw new KaizenError('usage', `${folder} exists`, 'Add --force to replace it, with any changes of yours in it.');

  say(
    `${plain(`From ${withoutLogin(source)}${commit ? `, commit ${commit.slice(0, 12)}` : ''}`)}\n\n${reviewOf(shared, adapted(profile, places.project).profile)}\n`,
  );
  warnings.push(...shadowWarnings(places, profile.name, flags.user));
  for (const warning of warnings) warn(warning);
  if (!(await agrees(call, `${exists ? 'Replace' : 'Install it in'} ${folder}?`))) {
    process.exitCode = EXIT.failed;
    return say('Nothing was installed.');
  }
  install(shared, folder);
  const installed = {
    name: profile.name,
    file,
    commit,
    commands: commandsOf(profile),
    scripts: scriptsOf(shared).map(({ path }) => path),
    warnings,
  };
  print(call, installed, () => plain(`Installed ${file}\nNext: kaizen run ${shellWord(profile.name)}`));
}
