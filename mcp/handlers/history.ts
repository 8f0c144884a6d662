import { join } from 'node:path';
import { sha256, writeAtomic } from '../../engine/system/files.js';
import { clip } from '../../engine/system/text.js';
import { type HistoryView, openHistory, viewOf } from '../../wiring/history.js';
import { type HistoryFormat, renderHistory } from '../../wiring/history-formats.js';
import { placesFor } from '../../wiring/toolkit.js';
import { type Call, MAX_TEXT_CHARS, type Reply, suggest } from '../call.js';
import type { HistoryInput } from '../inputs.js';
import { startOrJoin, stillWorking } from '../waiting.js';

const DEFAULT_ROWS = 20;

/** The same question overwrites its earlier answer, so these files do not pile up. */
async function exported(call: Call, input: HistoryInput, view: HistoryView, format: HistoryFormat): Promise<string> {
  const key = sha256(JSON.stringify([view.project, input.all, input.profile, input.run])).slice(0, 8);
  const file = join(placesFor(call.cwd).home, 'exports', `history-${key}.${format === 'text' ? 'txt' : format}`);
  const text =
    format === 'html'
      ? await (await import('../../pages/index.js')).exportHtml(view, input.limit)
      : await renderHistory(view, format);
  writeAtomic(file, `${text}\n`);
  return file;
}

/** What the model should do next. The view suggests terminal commands, so this gives the matching tool calls. */
function nextOf(call: Call, view: HistoryView): string {
  if (view.view === 'overview' && view.total_runs === 0)
    return 'There are no runs yet. kaizen_profiles lists what can be run, and kaizen_start begins a run.';
  const offers = view.waiting.slice(0, 3).map(({ state, run }) => {
    const where = { ...call, project: run.project === view.project ? call.project : run.project };
    return suggest(where, state === 'ready' ? 'kaizen_merge' : 'kaizen_status', { run_id: run.run_id });
  });
  const show = 'Show the person this with its figures unchanged.';
  return offers.length > 0 ? `${show} Only if they ask about a run that waits, call ${offers.join(' or ')}.` : show;
}

async function historyReply(input: HistoryInput, call: Call): Promise<Reply> {
  const { profile, run, format = 'md' } = input;
  const all = await openHistory(call.cwd, input.all);
  if (format === 'html') {
    const whole = await viewOf(all, { profile, run, limit: input.limit });
    const file = await exported(call, input, whole, format);
    const next = `Tell the person to open ${file} in a browser. Do not read it yourself.`;
    return { text: next, data: { view: whole.view, file, next } };
  }
  let limit = input.limit ?? DEFAULT_ROWS;
  let view = await viewOf(all, { profile, run, limit });
  let text = await renderHistory(view, format);
  while (text.length > MAX_TEXT_CHARS && limit > 1) {
    limit = Math.ceil(Math.min(limit, 200) / 2);
    view = await viewOf(all, { profile, run, limit });
    text = await renderHistory(view, format);
  }
  const isCut = (view.omitted > 0 && limit !== input.limit) || text.length > MAX_TEXT_CHARS;
  const file = isCut ? await exported(call, input, await viewOf(all, { profile, run }), format) : undefined;
  const next = [file && `This is the latest part; the whole is in ${file}.`, nextOf(call, view)]
    .filter(Boolean)
    .join(' ');
  const shown = clip(text, MAX_TEXT_CHARS);
  // JSON is returned unchanged, both as text and as data.
  if (format === 'json' && shown === text) return { text, data: { ...view, file, next } };
  return { text: `${shown}\n\nNext: ${next}`, data: { view: view.view, text: shown, file, next } };
}

export async function history(input: HistoryInput, call: Call): Promise<Reply> {
  const reply = await startOrJoin(call, ['history', input], () => historyReply(input, call));
  return reply ?? stillWorking('kaizen_history', 'The runs are still being read.');
}
