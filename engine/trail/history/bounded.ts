import { clip } from '../../system/text.js';
import type { HistoryView, IterationRow, RunRow } from './views.js';

const MAX_TEXT = 400;

const brief = (row: IterationRow): IterationRow => ({
  ...row,
  reasoning: clip(row.reasoning, MAX_TEXT),
  files: row.files.slice(0, 10),
  proposal: row.proposal && clip(row.proposal, MAX_TEXT),
});

const LISTED_KEEPS = 3;

/** In a list, a run has only the keeps that most need a person's eye. */
const listed = <Row extends RunRow>(run: Row): Row => ({ ...run, keeps: run.keeps.slice(0, LISTED_KEEPS) });

/** Cuts each list to its `limit` latest entries and shortens long texts. Totals and trends still cover every run. */
export function bounded(whole: HistoryView, limit: number): HistoryView {
  let omitted = 0;
  const cut = <T>(entries: T[], end: 'first' | 'last'): T[] => {
    omitted += Math.max(0, entries.length - limit);
    return end === 'first' ? entries.slice(0, limit) : entries.slice(-limit);
  };
  const view = {
    ...whole,
    waiting: cut(whole.waiting, 'first').map((each) => ({ ...each, run: listed(each.run) })),
    damaged: cut(whole.damaged, 'last'),
  };
  if (view.view === 'overview') {
    view.profiles = cut(view.profiles, 'first');
    view.projects = cut(view.projects, 'first');
    view.recent = view.recent.slice(0, limit).map(listed);
  } else if (view.view === 'profile') {
    view.runs = cut(view.runs, 'last').map(listed);
    view.kpis = view.kpis.map((kpi) => ({ ...kpi, points: kpi.points.slice(-limit) }));
  } else {
    view.run = { ...view.run, keeps: view.run.keeps.slice(0, limit) };
    view.iterations = cut(view.iterations, 'last').map(brief);
    view.findings = cut(view.findings, 'first').map((finding) => ({ ...finding, text: clip(finding.text, MAX_TEXT) }));
    view.warnings = cut(view.warnings, 'first');
    view.review &&= clip(view.review, 5 * MAX_TEXT);
  }
  return { ...view, omitted };
}
