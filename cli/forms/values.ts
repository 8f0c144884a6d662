import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import type { Run, Values } from '../../engine/index.js';
import { tasksIn } from '../../engine/index.js';
import type { Report, Settle } from '../../engine/reported/index.js';
import {
  dayIn,
  kpiHeading,
  MAX_SHEET_BYTES,
  placeInSheet,
  readSheet,
  readValue,
  type Sheet,
  spelledOut,
  type Wanted,
  wantedOf,
} from '../../engine/reported/index.js';
import { oneLine } from '../../engine/system/text.js';
import { say, warn } from '../output.js';
import type { Prompts } from './prompts.js';

/** A file that a person names, or `-` for standard input. */
export function readNamedFile(path: string, cwd: string): Buffer {
  const file = path === '-' ? '/dev/stdin' : resolve(cwd, path);
  const entry = statSync(file, { throwIfNoEntry: false });
  if (!entry || entry.isDirectory()) throw new KaizenError('usage', `there is no file ${file}`, 'Check its path.');
  if (entry.size > MAX_SHEET_BYTES)
    throw new KaizenError('usage', `${file} is larger than 10 MB`, 'Is it the right file?');
  return readFileSync(path === '-' ? 0 : file);
}

/** The days that a sheet's values should be from: since the run asked for them, or any day for the baseline. */
function daysFor(run: Run): Sheet['days'] {
  const asked = run.state.iteration && tasksIn(run.folder).findLast(({ kind }) => kind === 'report_values');
  return { from: asked && dayIn(0, new Date(asked.askedAt)), to: dayIn(0) };
}

/** The newest values in a CSV file for these KPIs, and the note beside them. */
export async function valuesInSheet(
  run: Run,
  sheet: Sheet,
  skipped: readonly string[],
  settle: Settle,
): Promise<Report> {
  const wanted: Wanted[] = wantedOf(run.state);
  const entry = await readSheet({ ...sheet, days: daysFor(run) }, wanted, settle);
  say(oneLine(`From ${sheet.name}, ${placeInSheet(entry)}`, 200));
  for (const remark of entry.remarks) warn(remark);
  if (entry.note && !isUtf8(sheet.bytes) && /[\xa1-\xff]{2}/.test(entry.note))
    warn(`${sheet.name} is not UTF-8, and its note may be garbled. Next time, save it as "CSV UTF-8".`);
  const kpis: Values = {};
  for (const kpi of wanted) {
    const written = entry.values.get(kpi.name);
    if (skipped.includes(kpi.name)) continue;
    if (written) kpis[kpi.name] = await readValue(kpi, written, settle);
    else
      warn(
        `${sheet.name}, ${entry.place} has no value under the name ${kpi.name}. Give it one, or type ${kpi.name}=VALUE.`,
      );
  }
  return { kpis, note: entry.note || undefined };
}

export const measuredOf = (run: Run): Values =>
  run.state.tasks.find(({ kind }) => kind === 'report_values')?.measured ?? {};

/** Asks for each value that is not known yet. */
export async function askForValues(run: Run, prompts: Prompts, known: Values): Promise<Values> {
  const kpis = { ...known };
  for (const kpi of wantedOf(run.state).filter(({ name }) => !(name in known))) {
    const measured = measuredOf(run)[kpi.name];
    await prompts.until(async () => {
      const initial = measured === undefined ? undefined : spelledOut(measured);
      const text = await prompts.text(kpiHeading(kpi), { initial, optional: kpi.observational });
      if (text) kpis[kpi.name] = await readValue(kpi, { text }, prompts.settle);
    });
  }
  return kpis;
}

export const describeValues = (run: Run, kpis: Values): string =>
  wantedOf(run.state)
    .flatMap(({ name, unit }) => (name in kpis ? oneLine(`${name} ${kpis[name]} ${unit}`, 120) : []))
    .join(', ');

/** Asks for the KPI values. Right after a change (`isFresh`) there are none yet, so "Later" comes first. */
export async function valuesForm(run: Run, prompts: Prompts, isFresh: boolean): Promise<Report | undefined> {
  const later = { later: 'Later, with kaizen report' };
  const now = { type: 'Type them now', file: 'Read them from a CSV file' };
  return prompts.until(async () => {
    const way = await prompts.choose('The values', isFresh ? { ...later, ...now } : { ...now, ...later });
    if (way === 'later') return undefined;
    const name = way === 'file' && (await prompts.text('Which file?'));
    const read = name
      ? await valuesInSheet(run, { name, bytes: readNamedFile(name, process.cwd()) }, [], prompts.settle)
      : undefined;
    const kpis = await askForValues(run, prompts, read?.kpis ?? {});
    const note = await prompts.text('What else did you notice?', { optional: true, initial: read?.note });
    if (await prompts.confirm(`Report ${describeValues(run, kpis)}?`, true)) return { kpis, note: note || undefined };
    throw new KaizenError('usage', 'Nothing was reported.');
  });
}
