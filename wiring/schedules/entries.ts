// An entry of the schedules' file may have been edited by hand, or name a zone that this Node does not know.
import { explain, KaizenError } from '../../engine/errors.js';
import { sha256 } from '../../engine/system/files.js';
import { oneLine, shellWord } from '../../engine/system/text.js';
import { type Schedule, scheduleSchema } from './records.js';
import { checkTiming } from './timing.js';

export interface BrokenSchedule {
  /** Its own, if that names it alone. */
  id: string;
  /** This and `profile` are empty where they cannot be read. */
  project: string;
  profile: string;
  problem: { message: string; fix: string };
  /** As it is in the file. */
  entry: unknown;
}

export interface Entries {
  schedules: Schedule[];
  broken: BrokenSchedule[];
}

function checked(entry: unknown, others: Schedule[]): Schedule {
  const { data, error } = scheduleSchema.safeParse(entry);
  if (!data) {
    const problems = error.issues
      .slice(0, 3)
      .map(({ path, message }) => `${path.join('.') || 'the entry'}: ${message}`);
    throw new KaizenError('usage', problems.join('; '));
  }
  if (others.some(({ id }) => id === data.id)) throw new KaizenError('usage', `another schedule has the id ${data.id}`);
  checkTiming(data.timing);
  return data;
}

function textAt(entry: unknown, key: string): string {
  const value: unknown = Object(entry)[key];
  return typeof value === 'string' ? value : '';
}

/** Tells the schedules that can run from those that cannot. `file` is named in the fix. */
export function sortEntries(entries: unknown[], file: string): Entries {
  const { schedules, broken }: Entries = { schedules: [], broken: [] };
  const failed: [unknown, KaizenError][] = [];
  for (const entry of entries) {
    try {
      schedules.push(checked(entry, schedules));
    } catch (error) {
      failed.push([entry, explain(error)]);
    }
  }
  const isTaken = (name: string) => [...schedules, ...broken].some(({ id }) => id === name);
  for (const [entry, { message, fix: hint }] of failed) {
    let id = textAt(entry, 'id');
    while (!id || isTaken(id)) id = `broken-${sha256(id + JSON.stringify(entry)).slice(0, 6)}`;
    const mend = `Mend it in ${file}, or run \`kaizen schedule remove ${shellWord(id)}\` and add it again.`;
    const problem = { message: oneLine(message, 400), fix: hint ? `${hint} ${mend}` : mend };
    broken.push({ id, project: textAt(entry, 'project'), profile: textAt(entry, 'profile'), problem, entry });
  }
  return { schedules, broken };
}
