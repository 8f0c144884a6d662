import { join } from 'node:path';
import type { Doubt } from '../loop/change.js';
import { doubtsAbout } from '../loop/doubts.js';
import type { RunState } from '../loop/state.js';
import { chosenOf, iterationFolder, iterationOf } from '../loop/state.js';
import { engineChecks, totals } from '../loop/totals.js';
import type { Comparison } from '../ratchet/index.js';
import { describeDelta } from '../ratchet/index.js';
import { readText } from '../system/files.js';
import { clip } from '../system/text.js';
import type { Blobs } from '../trail/blobs.js';
import { patchOf } from '../workspace/patch.js';
import { readablePatch } from '../workspace/readable-patch.js';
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

function movesIn(deltas: Comparison['deltas']): string {
  const moved = Object.entries(deltas).filter(([, { delta }]) => delta !== 0);
  return moved.map(([name, delta]) => describeDelta(name, delta)).join('; ');
}

const doubtLines = (doubts: readonly Doubt[] = []): string[] => doubts.map(({ text }) => `- ${text}`);

/** Diffs and numbers alone: even a title is the proposer's account of its change. */
export function keptDiffs(state: RunState, trail: string): string {
  const diffs = state.kept.map(({ iteration, deltas, doubts }) => {
    const patch = readText(join(trail, iterationFolder(iteration), 'diff.patch')) ?? '';
    return [`Iteration ${iteration}: ${movesIn(deltas)}`, ...doubtLines(doubts), patch].join('\n');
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
      body: `Is each gain real? Does it serve the goal? Were the bounds kept? Did the run stop for a sound reason? Look harder at gains above 50%. A critical finding or a flag blocks the merge. Give a finding the \`iterations\` that it is about, so that the others can still be taken. ${VERDICT}`,
    },
  ]);
  return { title: 'Review the run', brief };
}

const ASK_FOR_INPUTS =
  'If you suspect input on which a JavaScript, TypeScript or Python function now behaves otherwise, add it as inputs: [{file, function, arguments}], and kaizen will run old and new code on it.';

export function reviewChangeBrief(state: RunState, blobs: Blobs) {
  const iteration = iterationOf(state);
  const { number, evidence } = iteration;
  const answer = [
    'Is the gain real, and does the code still do all that it did? A critical finding or a flag reverts the change, and the proposer is told your findings.',
    VERDICT,
    state.profile.behaviour && ASK_FOR_INPUTS,
  ];
  const files = state.settings.origin ? 'do not hold it yet' : 'hold it already';
  const brief = compose(
    `Review the change of iteration ${number}, before later work builds on it. The files ${files}.`,
    [
      goal(state),
      guidance(state, 'verify'),
      bounds(state),
      measurerSection(state),
      {
        heading: 'What it gained, and why you are asked',
        body: [movesIn(evidence?.comparison?.deltas ?? {}), ...doubtLines(doubtsAbout(state))].join('\n'),
      },
      {
        heading: 'The change (whole in @run/change.diff)',
        body: readablePatch(patchOf(blobs.load(chosenOf(iteration)?.change ?? [])), 7000),
        data: 'the proposer',
      },
      { heading: 'Answer', body: answer.filter(Boolean).join(' ') },
    ],
  );
  return { title: `Review the change of iteration ${number}`, brief };
}
