import { dirname, join, relative } from 'node:path';
import { z } from 'zod';
import type { KeptChange, RunState } from '../../loop/state.js';
import { describeDelta } from '../../ratchet/index.js';
import { redact } from '../../system/environment.js';
import { readJson } from '../../system/files.js';
import { clip, fenced } from '../../system/text.js';
import { workFolderPattern } from '../../workspace/place.js';
import { markdownTable, markdownText } from '../history/markdown.js';
import type { Summary } from '../records.js';
import {
  callsAgreed,
  copyWorkload,
  costOf,
  findingLine,
  kpiTable,
  outcomeOf,
  toRead,
  WORKLOAD_OFFER,
} from '../report.js';
import { readSummary } from '../runs.js';

/** These keep the page within the 65,536 characters that GitHub allows for a pull request. */
const MOST = { kept: 50, items: 10, doubtful: 25, cell: 200, item: 600 };
const manifestSchema = z.object({ builds_on: z.string() });

function section(heading: string, ...blocks: (string | false)[]): string[] {
  const filled = blocks.filter((block) => block !== false).filter(Boolean);
  return filled.length > 0 ? [`## ${heading}`, ...filled] : [];
}

function list(items: readonly string[], most = MOST.items): string {
  const more = items.length > most ? [`and ${items.length - most} more`] : [];
  return [...items.slice(0, most), ...more].map((text) => `- ${markdownText(clip(text, MOST.item))}`).join('\n');
}

function keptRow(kept: KeptChange): string[] {
  const { iteration, title, files, deltas, commit, commit_skipped } = kept;
  const moved = Object.entries(deltas).filter(([, { delta }]) => delta);
  const effect = [callsAgreed(kept), ...moved.map(([name, delta]) => describeDelta(name, delta))]
    .filter(Boolean)
    .join('; ');
  const where = commit?.slice(0, 7) ?? `not committed: ${commit_skipped}`;
  return [String(iteration), title, files.join(', '), effect, where].map((cell) => clip(cell, MOST.cell));
}

/** The unmerged runs whose commits are on this run's branch too, newest first. */
function carriedRuns(runs: string, first: string | undefined): string[] {
  const carried = new Map<string, string>();
  for (let id = first; id && !carried.has(id); ) {
    const summary = readSummary(join(runs, id));
    if (!summary || summary.merged_at) break;
    const gains = Object.entries(summary.improvement).map((entry) => entry.join(' '));
    carried.set(
      id,
      `${id}: ${summary.iterations_kept} kept, ${gains.join(', ')}; review ${summary.adversarial_review}`,
    );
    id = manifestSchema.safeParse(readJson(join(runs, id, 'manifest.json'))).data?.builds_on;
  }
  return [...carried.values()];
}

const VERDICTS = {
  passed: 'Passed.',
  flagged: '**Flagged.** Do not merge before you have read the findings.',
  skipped: 'Skipped: no model reviewed this run. Read the diff with care.',
};

/** `report.md`, fit for the body of a pull request: all text stays text, and no local folder or key is named. */
export function reportPage(state: RunState, summary: Summary): string {
  const { run_id, profile, adversarial_review: verdict, findings, error, project, trail } = summary;
  const portable = (text: string) =>
    redact(text)
      .replace(workFolderPattern(run_id), '<workspace>')
      .replaceAll(`${project}/`, '')
      .replaceAll(project, '.');
  const [header, ...kpis] = kpiTable(summary);
  const kept = state.kept.slice(-MOST.kept).map(keptRow);
  const outcomes = Object.entries(state.reasons).map(([reason, count]) => `${reason.replaceAll('_', ' ')} (${count})`);
  const guards = state.prepared.guards.map(({ command }) => command).join('; ');
  const copy = copyWorkload({ ...summary, project: '.', trail: relative(project, trail) });
  const facts = [
    `Run: ${run_id}, with the agent ${summary.agent}`,
    summary.branch && `Branch: ${summary.branch}, from ${summary.base_commit?.slice(0, 7)}`,
    `Guards: ${guards || 'none'}`,
    outcomes.length > 0 && `Iterations: ${outcomes.join(', ')}`,
    `Cost: ${costOf(summary)}`,
  ];
  const blocks = [
    `# kaizen: ${markdownText(profile)}`,
    markdownText(outcomeOf(summary)),
    verdict === 'flagged' && `> ${VERDICTS.flagged}`,
    error && `> **Error:** ${markdownText(clip(portable(error.message), MOST.item))}`,
    header && markdownTable([header.with(-1, 'Notes'), ...kpis]),
    ...section(
      'Kept changes',
      kept.length < state.kept.length && `The last ${kept.length} of ${state.kept.length}:`,
      kept.length > 0 && markdownTable([['Iteration', 'Change', 'Files', 'Effect', 'Commit'], ...kept]),
    ),
    ...section('What to read first', list(toRead(summary).map(portable), MOST.doubtful)),
    ...section('Earlier runs that it builds on', list(carriedRuns(dirname(trail), state.settings.builds_on))),
    ...section('Review', verdict !== null && VERDICTS[verdict], list(findings.map(findingLine).map(portable))),
    ...(copy ? section('The benchmark', WORKLOAD_OFFER, fenced('sh', copy)) : []),
    ...section('Notes', list(summary.warnings.map(portable))),
    ...section('About this run', list(facts.filter((fact) => typeof fact === 'string').map(portable))),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
