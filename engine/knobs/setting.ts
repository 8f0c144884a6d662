// Reading and setting all of a profile's knobs.

import { join } from 'node:path';
import { KaizenError } from '../errors.js';
import { filesOfKnobs, type Knob, type Setting } from '../profile/knobs.js';
import { readBytes } from '../system/files.js';
import type { FileChange } from '../workspace/change.js';
import { encodingOf } from '../workspace/encoding.js';
import { placeIn, readKnob, slotOf, spelled, startKnob, withKnob } from './knob.js';

export type FileReader = (file: string) => Buffer | null | undefined;

/** Reads the files below `root` as they would be with these changes. */
export const filesIn =
  (root: string, changes: readonly FileChange[] = []): FileReader =>
  (file) =>
    (changes.find(({ path }) => path === file) ?? { after: readBytes(join(root, file)) }).after;

function contentOf({ name, file }: Knob, read: FileReader) {
  const bytes = read(file);
  if (bytes) return encodingOf(bytes);
  const fix = "give its path from the project's root";
  throw new KaizenError('profile', `the knob ${name} is not found: there is no file ${file}; ${fix}`);
}

/** What `work` gives, or the error of a knob that cannot be read. */
export function orFault<T>(work: () => T): T | KaizenError {
  try {
    return work();
  } catch (error) {
    if (error instanceof KaizenError) return error;
    throw error;
  }
}

export const readSetting = (knobs: readonly Knob[], read: FileReader): Setting =>
  Object.fromEntries(knobs.map((knob) => [knob.name, readKnob(knob, contentOf(knob, read).text)]));

/** The setting that a change leads to. Nothing without knobs, or if one can no longer be read. */
export function settingAfter(knobs: readonly Knob[] | undefined, root: string, changes: readonly FileChange[]) {
  const setting = knobs && orFault(() => readSetting(knobs, filesIn(root, changes)));
  return setting instanceof KaizenError ? undefined : setting;
}

/** The contents of the knobs' files at this setting. A knob that has its value already is not written again. */
export function writeSetting(knobs: readonly Knob[], read: FileReader, setting: Setting) {
  const written = new Map<string, Buffer>();
  for (const knob of knobs) {
    const { name, text, encode } = contentOf(knob, (file) => written.get(file) ?? read(file));
    const value = setting[knob.name];
    if (value === undefined || value === readKnob(knob, text)) continue;
    const bytes = encode(withKnob(knob, text, value));
    if (!bytes) throw new KaizenError('profile', `${knob.file} is in ${name}, which cannot hold "${value}"`);
    written.set(knob.file, bytes);
  }
  return [...written].map(([path, bytes]) => ({ path, bytes }));
}

/** Whether a change sets knobs in its file, and does nothing else. */
export function onlySetsKnobs(all: readonly Knob[], { path, before, after }: FileChange): boolean {
  if (!filesOfKnobs(all).includes(path) || !after) return false;
  const knobs = all.filter(({ file }) => file === path);
  const same = orFault(() =>
    writeSetting(
      knobs,
      () => before,
      readSetting(knobs, () => after),
    ),
  );
  return Array.isArray(same) && Boolean(same[0]?.bytes.equals(after));
}

/** Such as `batch to 64, level to s`. With `from`, only the knobs that differ from that. */
export const settingInWords = (knobs: readonly Knob[], setting: Setting, from: Setting = {}): string =>
  knobs
    .filter(({ name }) => setting[name] !== from[name])
    .map((knob) => `${knob.name} to ${spelled(knob, setting[knob.name] ?? '') || '""'}`)
    .join(', ');

/** Each knob as a run starts with it, or why it cannot be used. */
export function startKnobs(knobs: readonly Knob[], read: FileReader): (Knob | KaizenError)[] {
  const taken: { knob: Knob; start: number; end: number }[] = [];
  const start = (knob: Knob) => {
    const { text } = contentOf(knob, read);
    const slot = slotOf(knob, text);
    const twin = taken.find(
      (other) => other.knob.file === knob.file && other.start < slot.end && slot.start < other.end,
    );
    taken.push({ knob, ...slot });
    if (!twin) return startKnob(knob, text);
    const problem = `the knobs ${twin.knob.name} and ${knob.name} are the same value, at ${placeIn(knob, text, slot.start)}`;
    throw new KaizenError('profile', `${problem}; remove one`);
  };
  return knobs.map((knob) => orFault(() => start(knob)));
}
