import { join } from 'node:path';
import type { RunState } from '../loop/state.js';
import { iterationFolder } from '../loop/state.js';
import { engineChecks, totals } from '../loop/totals.js';
import { describeDelta } from '../ratchet/index.js';
import { readText } from '../system/files.js';
import { clip } from '../system/text.js';
import type { Section } from './brief.js';
import { bounds, compose, goal, guidance } from './brief.js';
import { VERDICT } from './measurer.js';

function measurerSection(state: RunState): Section {
  const { measurer } = state;
  const heading = 'The measurer';
  if (measurer?.kind === 'generated') {
    return {
      heading: `${heading} (whole in @run/measurer.txt)`,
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
export function keptDiffs(state: RunState, trail: string): string {
  const diffs = state.kept.map(({ iteration, deltas }) => {
    const moved = Object.entries(deltas).filter(([, { delta }]) => delta !== 0);
    const patch = readText(join(trail, iterationFolder(iteration), 'diff.patch')) ?? '';
    return `Iteration ${iteration}: ${moved.map(([name, delta]) => describeDelta(name, delta)).join('; ')}\n${patch}`;
  });
  return diffs.join('\n');
}

export function reviewRunBrief(state: RunState, trail: string) {
  const brief = compose(`Review the finished run ${state.settings.run_id}, before a person merges it.`, [
    goal(state),
    { heading: 'Outcome', body: outcome(state) },
    {
      heading: "The engine's own checks",
      body: engineChecks(state)
        .map((line) => `- ${line}`)
        .join('\n'),
    },
    guidance(state, 'verify'),
    bounds(state),
    measurerSection(state),
    {
      heading: 'The kept diffs (whole in @run/kept.diff)',
      body: clip(keptDiffs(state, trail), 12_000),
      data: 'the proposer',
    },
    {
      heading: 'Answer',
      body: `Is each gain real? Does it serve the goal? Were the bounds kept? Did the run stop for a sound reason? Look harder at gains above 50%. A critical finding or a flag blocks the merge. ${VERDICT}`,
    },
  ]);
  return { title: 'Review the run', brief };
}
