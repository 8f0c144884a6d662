// What one run tells the next, in a Markdown file that people may edit. Kaizen changes only the lines that it wrote,
// which end in the id of their run.

import { dirname, join, relative } from 'node:path';
import { flaggedIterations, reasonForFlag } from '../loop/doubts.js';
import type { KeptChange, RunState } from '../loop/state.js';
import { movesOf } from '../ratchet/index.js';
import { entryAt, readText, sha256, writeAtomic } from '../system/files.js';
import { oneLine } from '../system/text.js';
import { inStash } from './ask-git.js';
import type { Places } from './places.js';
import { ignoreItself } from './restore.js';
import { runsFolder } from './runs.js';

const HEADINGS = { worked: '## What worked', failed: '## What failed', ideas: '## Ideas not yet tried' };
const MOST_LINES = 6;
const RUN_MARK = / \[\d{4}-\d\d-\d\d-\S+-\d{3,}\]\s*$/;

const introOf = (profile: string): string =>
  `# Lessons for ${profile}\n\n<!-- Agents read this in each run. Add your own lines, or delete any. Kaizen replaces only lines that end in a run's id. -->\n`;

/** Editors add spaces of several kinds. */
const linesOf = (text: string): string[] =>
  text.split(/\r\n?|\n/).map((line) => line.replaceAll('\u00a0', ' ').trimEnd());

/** Beside the runs. The user's own runs are of many projects, so there the name tells them apart. */
export function lessonsFile(project: string, profile: string, user: boolean): string {
  const name = user ? `${profile}-${sha256(project).slice(0, 8)}` : profile;
  return join(dirname(runsFolder(project, user)), 'lessons', `${name}.md`);
}

/** The lessons as an agent gets them. */
export function readLessons(file: string): string | undefined {
  const lines = linesOf((readText(file) ?? '').replace(/<!--.*?-->/gs, ''));
  const kept = lines
    .map((line) => line.replace(RUN_MARK, ''))
    .filter((line) => line.trim() && !/^# Lessons/.test(line));
  const isEmptyHeading = (line: string, index: number) => /^## /.test(line) && /^(## |$)/.test(kept[index + 1] ?? '');
  const filled = kept.filter((line, index) => !isEmptyHeading(line, index));
  return filled.map((line) => line.replace(/^## (.*)/, '$1:')).join('\n') || undefined;
}

function lessonsOf(state: RunState) {
  const { kept, deadEnds, settings, profile, review, analysis, iteration } = state;
  const isFlagged = (change: KeptChange) => flaggedIterations(state).includes(change.iteration);
  const where = (files: readonly string[]) => (files.length > 0 ? ` (${files.slice(0, 2).join(', ')})` : '');
  const gains = kept
    .filter((change) => !isFlagged(change))
    .map(({ title, files, deltas }) => `${title}${where(files)}: ${movesOf(deltas, profile.kpis)}`);
  const failures = deadEnds
    .filter(({ run_id, unclear }) => run_id === settings.run_id && !unclear)
    .map(({ title, files, why }) => `${title}${where(files)}: ${why}`);
  const flagged = kept
    .filter(isFlagged)
    .map((change) => `${change.title}: its run was flagged. ${reasonForFlag(review, change.iteration)}`);
  const used =
    analysis && iteration ? iteration.number - analysis.iteration + (iteration.decision ? settings.candidates : 0) : 0;
  const ideas = analysis?.hypotheses.slice(used).map(({ observation, hypothesis }) => `${observation} ${hypothesis}`);
  return { worked: gains.reverse(), failed: [...failures, ...flagged].reverse(), ideas };
}

/** Puts lines at the top of a section, and keeps at most so many of those that earlier runs wrote there. */
function withLines(lines: string[], heading: string, fresh: string[], older: number): string[] {
  const at = lines.findIndex((line) => line.trim() === heading);
  if (at < 0) return fresh.length > 0 ? [...lines, '', heading, '', ...fresh] : lines;
  const next = lines.findIndex((line, index) => index > at && line.startsWith('#'));
  const [start, end] = [lines[at + 1]?.trim() ? at + 1 : at + 2, next < 0 ? lines.length : next];
  const textOf = (line: string) => line.replace(RUN_MARK, '');
  let room = older;
  const staying = lines
    .slice(start, end)
    .filter((line) => !RUN_MARK.test(line) || (!fresh.map(textOf).includes(textOf(line)) && room-- > 0));
  return [...lines.slice(0, start), ...fresh, ...staying, ...lines.slice(Math.max(start, end))];
}

/** Adds an ended run's lessons. Doing it again changes nothing. */
export function saveLessons(state: RunState, { project }: Places): void {
  const { settings, profile } = state;
  const file = lessonsFile(project, profile.name, settings.user);
  const { worked, failed, ideas } = lessonsOf(state);
  if (worked.length + failed.length + (ideas?.length ?? 0) === 0 || !entryAt(project)) return;
  // `git stash pop` fails on a file that is there again.
  if (!entryAt(file) && !settings.user && inStash(project, [relative(project, file)]).length > 0) return;
  const marked = (texts: string[]) =>
    texts.slice(0, MOST_LINES).map((text) => `- ${oneLine(text, 220)} [${settings.run_id}]`);
  let lines = linesOf((readText(file) || introOf(profile.name)).trimEnd());
  lines = withLines(lines, HEADINGS.worked, marked(worked), MOST_LINES - worked.length);
  lines = withLines(lines, HEADINGS.failed, marked(failed), MOST_LINES - failed.length);
  // An analyzer has read the earlier ideas, so its own take their place.
  if (ideas) lines = withLines(lines, HEADINGS.ideas, marked(ideas), 0);
  ignoreItself(dirname(file));
  writeAtomic(file, `${lines.join('\n').trimEnd()}\n`);
}
