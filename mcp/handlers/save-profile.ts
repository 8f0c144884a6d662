import { dirname, join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { journaledRuns, readSummary } from '../../engine/index.js';
import { listProfiles, type ProfilePlaces } from '../../engine/profile/index.js';
import { readText, writeAtomic } from '../../engine/system/files.js';
import { clip, fenced } from '../../engine/system/text.js';
import { validateSource } from '../../wiring/profiles.js';
import { backUp, profileFolder } from '../../wiring/saving.js';
import { placesFor } from '../../wiring/toolkit.js';
import { type Call, confirmInForm, type Reply, suggest } from '../call.js';
import type { SaveProfileInput } from '../inputs.js';
import { startOrJoin, stillWorking } from '../waiting.js';
import { validationReply } from './profiles.js';

const MAX_SHOWN_CHARS = 7000;

function filesOf(folder: string, { content, references = {} }: SaveProfileInput): [string, string][] {
  const beside = Object.entries(references).map(([given, text]): [string, string] => {
    const name = given.replace(/^references\//, '');
    if (/^[\p{L}\p{N}_][\p{L}\p{N}_ .-]{0,100}\.md$/u.test(name)) return [join(folder, 'references', name), text];
    throw new KaizenError(
      'usage',
      `"${clip(given, 80)}" is not a valid name for a reference`,
      'Use a plain one, such as catalog.md.',
    );
  });
  return [...beside, [join(folder, 'PROFILE.md'), content]];
}

/** Throws if an unfinished run uses this profile, since changing it would stop and flag that run. */
function checkUnused(name: string, { project }: ProfilePlaces): void {
  const running = journaledRuns(project)
    .map(readSummary)
    .find((summary) => summary?.profile === name && /^(running|paused)$/.test(summary.status));
  const fix = 'Finish that run or end it with kaizen_stop, or save this profile under another name.';
  if (running) throw new KaizenError('busy', `the run ${running.run_id} is using the profile ${name}`, fix);
}

async function confirmReplace(call: Call, input: SaveProfileInput, name: string, earlier: string, signal: AbortSignal) {
  const fix =
    'Nothing was saved. Choose another name, or ask the person, and give `replace` if they want that one replaced.';
  if (!input.replace) throw new KaizenError('usage', `there is already a profile ${name}, in ${earlier}`, fix);
  const message = `Use this in place of the profile ${name} in ${earlier}?\n\n${fenced('markdown', clip(input.content, MAX_SHOWN_CHARS))}`;
  if (call.elicit && !(await confirmInForm(call.elicit, message, 'Replace it', signal)))
    throw new KaizenError(
      'usage',
      `the person did not agree to replace ${name}`,
      'Nothing was saved. Choose another name.',
    );
}

async function save(call: Call, input: SaveProfileInput, name: string, signal: AbortSignal) {
  const places = placesFor(call.cwd);
  const folder = profileFolder(places, name, input.user);
  const changed = filesOf(folder, input).filter(([path, text]) => readText(path) !== text);
  // Overriding a user's or bundled profile of the same name counts as replacing it.
  const earlier = listProfiles(places).find((profile) => profile.name === name);
  if (earlier && changed.length > 0) {
    checkUnused(name, places);
    await confirmReplace(call, input, name, earlier.file, signal);
  }
  const backups = changed.flatMap(([path]) => backUp(path));
  for (const [path, text] of changed) writeAtomic(path, text);
  const isOverridden = input.user && earlier?.origin === 'project' && dirname(earlier.file) !== folder;
  return { file: join(folder, 'PROFILE.md'), backups, isOverridden };
}

export async function saveProfile(input: SaveProfileInput, call: Call): Promise<Reply> {
  const checked = validateSource(input.content, 'PROFILE.md', placesFor(call.cwd).project);
  const { name, valid } = checked;
  const { text, data } = validationReply(checked);
  if (!name || !valid)
    return {
      text: `${text}\nNothing was saved. Correct these and call again.`,
      data: { ...data, status: 'refused' },
      isError: true,
    };
  const saved = await startOrJoin(call, ['save', input], (signal) => save(call, input, name, signal));
  if (!saved) return stillWorking('kaizen_save_profile', 'The person is being asked in a form.');
  const { file, backups, isOverridden } = saved;
  const notes = [
    `Saved ${file}.`,
    backups.length > 0 && `What it replaced is kept as ${backups.join(', ')}.`,
    isOverridden && "In this project, the project's own profile of that name comes first.",
    `Try it with ${suggest(call, 'kaizen_measure', { profile: name })}; kaizen_start runs it.`,
  ];
  const next = notes.filter(Boolean).join(' ');
  return { text: `${text}\n${next}`, data: { ...data, status: 'done', file, backups, next } };
}
