import { join } from 'node:path';
import { readText } from '../../system/files.js';
import { clip } from '../../system/text.js';
import { describeDelta } from '../commit-message.js';
import { placeInContext } from '../context.js';
import { engineChecks } from '../ending/checks.js';
import type { Run } from '../run.js';
import { iterationFolder, type RunState } from '../state.js';
import { totals } from '../views/summary.js';
import { VERDICT } from './measurer.js';
import { bounds, compose, goal, guidance, type Section } from './parts.js';

function measurerSection(run: Run): Section {
  const { measurer } = run.state;
  const heading = 'The measurer';
  if (measurer?.kind === 'generated') {
    const path = placeInContext(run, 'measurer.txt', measurer.source);
    return {
      heading: `${heading} (whole in ${path})`,
      body: measurer.source,
      data: 'the measurer agent',
      optional: true,
    };
  }
  if (measurer?.kind === 'builtin') return { heading, body: `kaizen's built-in ${measurer.name}.` };
  return {
    heading,
    body: measurer?.kind === 'command' ? `The command \`${measurer.command}\`.` : 'A person reported the values.',
  };
}

function outcome(state: RunState): string {
  const { baseline, current, improvement } = totals(state);
  const rows = Object.keys(improvement).map(
    (name) => `- ${name}: ${baseline[name]} → ${current[name]} (gain ${improvement[name]})`,
  );
  const counts = `${state.kept.length} of ${state.completed} iterations were kept, and the run stopped with ${state.stop?.reason}.`;
  return [counts, ...rows].join('\n');
}

/** Diffs and numbers alone: even a title is the proposer's account of its change. */
function keptDiffs(run: Run): Section {
  const diffs = run.state.kept.map(({ iteration, deltas }) => {
    const moved = Object.entries(deltas).filter(([, { delta }]) => delta !== 0);
    const patch = readText(join(run.folder, iterationFolder(iteration), 'diff.patch')) ?? '';
    return `Iteration ${iteration}: ${moved.map(([name, delta]) => describeDelta(name, delta)).join('; ')}\n${patch}`;
  });
  const path = placeInContext(run, 'kept.diff', diffs.join('\n'));
  return { heading: `The kept diffs (whole in ${path})`, body: clip(diffs.join('\n'), 12_000), data: 'the proposer' };
}

export function reviewRunBrief(run: Run) {
  const { state } = run;
  const brief = compose(`Review the finished run ${run.id}, before a person merges it.`, [
    goal(state),
    { heading: 'Outcome', body: outcome(state) },
    {
      heading: "The engine's own checks",
      body: engineChecks(state)
        .map((line) => `- ${line}`)
        .join('\n'),
    },
    guidance(run, 'verify'),
    bounds(state),
    measurerSection(run),
    keptDiffs(run),
    {
      heading: 'Answer',
      body: `Is each gain real? Does it serve the goal? Were the bounds kept? Did the run stop for a sound reason? Look harder at gains above 50%. A critical finding or a flag blocks the merge. ${VERDICT}`,
    },
  ]);
  return { title: 'Review the run', brief };
}
