import { KaizenError } from '../../engine/errors.js';
import type { Run, Values } from '../../engine/index.js';
import type { DecimalMark, Report } from '../../engine/reported/index.js';
import { askByError, kpiNamed, readValue, type Settle, wantedOf } from '../../engine/reported/index.js';
import { nearest, shellWord } from '../../engine/system/text.js';
import type { Call } from '../command.js';
import { Prompts, unlessCancelled } from '../forms/prompts.js';
import { askForValues, describeValues, measuredOf, readNamedFile, valuesInSheet } from '../forms/values.js';
import { EXIT, say } from '../output.js';
import { answerFromFlags, runWaitingFor } from './answering.js';

interface Flags {
  task?: string;
  file?: string;
  pick?: string;
  decimal?: 'point' | 'comma';
  confirm?: boolean;
  note?: string;
}

const MARKS: Record<string, DecimalMark> = { point: '.', comma: ',' };

/** The shell splits `errors=12 %` and `lead_time = 4`; a word without `=` belongs to the value before it. */
function pairsOf(words: readonly string[]): string[] {
  const pairs: string[] = [];
  for (const [index, word] of words.entries()) {
    const startsPair = index === 0 || /^[^=]+=/.test(word) || words[index + 1]?.startsWith('=');
    pairs.push(startsPair ? word : `${pairs.pop()} ${word}`);
  }
  return pairs;
}

async function typedValues(
  run: Run,
  pairs: readonly string[],
  mark: DecimalMark | undefined,
  settle: Settle,
): Promise<Values> {
  const wanted = wantedOf(run.state);
  const names = wanted.map(({ name }) => name);
  const kpis: Values = {};
  for (const pair of pairs) {
    const [typed = '', text] = pair.split(/\s*=(.*)/s, 2);
    const named = text === undefined ? undefined : kpiNamed(typed, wanted);
    const kpi = wanted.find(({ name }) => name === named?.name);
    if (!kpi) {
      const meant = nearest(typed, names);
      const fix = `${meant ? `Did you mean ${meant}? ` : ''}Write ${names.map((name) => shellWord(`${name}=VALUE`)).join(' ')}.`;
      throw new KaizenError(
        'usage',
        `"${typed}" is not ${text === undefined ? 'KPI=VALUE' : 'a KPI that this run asks for'}`,
        fix,
      );
    }
    if (kpi.name in kpis) throw new KaizenError('usage', `${kpi.name} is given twice`, 'Give each KPI one value.');
    kpis[kpi.name] = await readValue(kpi, { text: (text ?? '').replace(/[,;]$/, ''), unit: named?.unit, mark }, settle);
  }
  return kpis;
}

async function gather(call: Call<Flags>, run: Run, pairs: readonly string[]): Promise<Report> {
  const { file, pick, decimal = '', confirm, note } = call.flags;
  const prompts = call.interactive ? new Prompts() : undefined;
  const settle = prompts?.settle ?? askByError;
  const typed = await typedValues(run, pairs, MARKS[decimal], settle);
  const sheet = file && {
    name: file === '-' ? 'standard input' : file,
    bytes: readNamedFile(file, call.cwd),
    pick,
    mark: MARKS[decimal],
  };
  const read = sheet ? await valuesInSheet(run, sheet, Object.keys(typed), settle) : undefined;
  const known = { ...(confirm ? measuredOf(run) : {}), ...read?.kpis, ...typed };
  const missing = wantedOf(run.state)
    .filter(({ name, observational }) => !observational && !(name in known))
    .map(({ name }) => name);
  if (missing.length > 0 && !prompts) {
    const confirmable = missing.some((name) => name in measuredOf(run)) ? ', or --confirm for what was measured' : '';
    const fix = `Add ${missing.map((name) => shellWord(`${name}=VALUE`)).join(' ')}${confirmable}.`;
    throw new KaizenError('usage', `a value is missing for ${missing.join(', ')}`, fix);
  }
  const kpis = prompts && missing.length > 0 ? await askForValues(run, prompts, known) : known;
  say(`Reported: ${describeValues(run, kpis)}`);
  return { kpis, note: [note, read?.note].filter(Boolean).join('\n') || undefined };
}

export async function report(call: Call<Flags>): Promise<void> {
  const { file, pick, confirm, note } = call.flags;
  if (pick && !file) throw new KaizenError('usage', '--pick chooses a row of a file', 'Add --file CSV.');
  const pairs = pairsOf(call.args);
  if (/\.(csv|tsv|txt)$/i.test(pairs[0] ?? ''))
    throw new KaizenError('usage', `"${pairs[0]}" is not KPI=VALUE`, 'Name a file with --file.');
  // A run is named by its id or the end of it; a bare 4.5 is a value that lacks its name.
  const id = /^[^=\s]*\d{3}$/.test(pairs[0] ?? '') ? pairs.shift() : undefined;
  const run = runWaitingFor(call.cwd, 'report_values', id);
  const hasNoFlags = pairs.length === 0 && !file && !confirm && !note;
  const answering = answerFromFlags(call, run, 'report_values', hasNoFlags, () => gather(call, run, pairs));
  if (await unlessCancelled(answering.then(() => true))) return;
  say('Nothing was reported; the run still waits.');
  process.exitCode = EXIT.paused;
}
