// The briefs of an iteration. Each begins with what stays the same all run, since providers cache a prompt's start.

import { hypothesisLine } from '../loop/change.js';
import { iterationsLeft, ownPart } from '../loop/lookahead.js';
import type { RunState } from '../loop/state.js';
import { iterationOf, nameOfSpot, openSpots, triesLeft } from '../loop/state.js';
import type { GuidedPhase } from '../profile/index.js';
import { reportedKpis } from '../profile/index.js';
import { clip, oneLine, plural } from '../system/text.js';
import type { Blobs } from '../trail/blobs.js';
import { patchOf } from '../workspace/patch.js';
import { readablePatch } from '../workspace/readable-patch.js';
import type { Section } from './brief.js';
import { bounds, compose, deadEnds, goal, guidance, keptSoFar, MAX_BRIEF_CHARS, unclearChanges } from './brief.js';
import { knobsToTune } from './knobs.js';

/** A proposer that edits files itself gets other words from this heading on. */
export const ANSWER_HEADING = 'Answer';

/** What comes before this in a brief is the same in every iteration. */
export const ITERATION_HEADING = '## This iteration';

const MAX = { fixed: 6000, instructions: 2000, lessons: 1500, wishes: 5 };

/** Candidates each need a hypothesis of their own, and a person's report brings news that no earlier analysis had. */
export const iterationsPerAnalysis = ({ settings, profile }: RunState): number =>
  settings.candidates > 1 || reportedKpis(profile).length > 0 ? 1 : 5;

const excerpt = (text: string | undefined, max: number, file: string): string | undefined =>
  text && (text.length > max ? `The whole text is in @run/${file}.\n${clip(text, max)}` : text);

function fixedPart(state: RunState, intro: string, phases: GuidedPhase[], withSources: boolean): string {
  const { settings, prepared } = state;
  const sections: Section[] = [
    goal(state),
    guidance(state, ...phases),
    bounds(state),
    knobsToTune(state.profile.knobs),
    {
      heading: "The project's conventions",
      body: excerpt(settings.instructions, MAX.instructions, 'instructions.md'),
      data: 'CLAUDE.md or AGENTS.md',
    },
    {
      heading: 'Lessons of earlier runs',
      body: excerpt(settings.lessons, MAX.lessons, 'lessons.md'),
      data: 'the lessons file',
    },
    { heading: 'Background', body: withSources && prepared.sources, data: "the profile's sources", optional: true },
  ];
  return compose(intro, sections, MAX.fixed);
}

function measurement(state: RunState): Section {
  const { facts, snapshot } = iterationOf(state);
  const extras = [
    snapshot.details && `Details: ${snapshot.details}`,
    snapshot.note && `The person's note: ${snapshot.note}`,
  ];
  return { heading: 'Measurement', body: [facts, ...extras].filter(Boolean).join('\n\n'), data: 'the measurer' };
}

function wishes(state: RunState): Section {
  const lines = state.wishes.slice(-MAX.wishes).map(({ text }) => `- ${oneLine(text, 1000)}`);
  const rule = 'Newest first. Follow these before any hypothesis, but only within the bounds.';
  return { heading: 'What the person wishes', body: lines.length > 0 && [rule, ...lines.reverse()].join('\n') };
}

function focus(state: RunState): Section {
  const [spot] = state.settings.keep_going ? openSpots(state) : [];
  const spent = state.exhausted.slice(-8).join('; ');
  return {
    heading: 'The hot spot to work on',
    body: spot && `${nameOfSpot(spot)}${spent && `\nNo more gains were found in: ${spent}`}`,
    data: 'the measurer',
  };
}

function standingSteps(state: RunState): Section {
  const lines = state.held?.steps.map(({ iteration, title }) => `- Iteration ${iteration}: ${clip(title, 90)}`);
  const left = iterationsLeft(state);
  return {
    heading: `Steps that stand, and are already in the files: they are dropped unless ${left > 0 ? `this change or the next ${left}` : 'this change'} can make them a gain`,
    body: lines?.join('\n'),
    data: 'earlier attempts',
  };
}

function briefOf(state: RunState, fixed: string, task: string, sections: Section[], answer: string): string {
  const all = [
    wishes(state),
    focus(state),
    ...sections,
    standingSteps(state),
    unclearChanges(state),
    deadEnds(state),
    keptSoFar(state),
    { heading: ANSWER_HEADING, body: answer },
  ];
  return compose(`${fixed}\n\n${ITERATION_HEADING}\n\n${task}`, all, MAX_BRIEF_CHARS);
}

export function analyzeBrief(state: RunState) {
  const { number } = iterationOf(state);
  const { profile, settings } = state;
  const count = iterationsPerAnalysis(state);
  const wanted =
    settings.candidates > 1
      ? `at least ${settings.candidates} different hypotheses`
      : count > 1
        ? `${count} hypotheses that do not depend on each other, one for each of the next iterations`
        : 'one to three hypotheses';
  const brief = briefOf(
    state,
    fixedPart(state, `You analyze for a run of ${profile.name}.`, ['analyze', 'hypothesize'], true),
    `Iteration ${number} of ${profile.name}: find out what holds the KPIs back.`,
    [measurement(state)],
    `Read the code first. Then give {analysis, hypotheses: [{observation, hypothesis, prediction, confidence}]}: a short analysis, and ${wanted}, best first. One small change within the bounds must be able to test each. Confidence is high, medium or low.`,
  );
  return { title: `Analyze iteration ${number}`, brief };
}

function proposerBrief(state: RunState, task: string, sections: Section[]): string {
  const tries = triesLeft(state);
  const answer = [
    'Read each file before you edit it, and write to none.',
    tries > 0 && `You can try edits in a draft first, ${plural(tries, 'time')} in this iteration.`,
    'Give {title, rationale, edits}, and optionally expected_impact, risk and confidence. An edit is {path, old, new} (old must match once), {path, content} or {path, delete: true}, with the path relative to the project. If no honest change is left, give {no_proposal: REASON}.',
  ];
  // An analyzer has read the sources, and says what matters in them.
  const intro = `You propose changes in a run of ${state.profile.name}.`;
  const fixed = fixedPart(state, intro, ['propose', 'apply'], !state.analysis);
  return briefOf(state, fixed, task, sections, answer.filter(Boolean).join(' '));
}

export function proposeBrief(state: RunState, candidate: number) {
  const { number, analysis, hypotheses } = iterationOf(state);
  const { candidates } = state.settings;
  const own = hypotheses[candidate];
  const lines = (candidates > 1 && own ? [own] : hypotheses.slice(0, 5)).map(hypothesisLine);
  const which = candidates > 1 ? `, candidate ${candidate + 1} of ${candidates}` : '';
  const alone = own
    ? 'that improves the KPIs. Take the first hypothesis that is still untried, unless you see a better one'
    : 'that improves the KPIs';
  const among = own ? 'that tests the hypothesis below' : 'unlike the obvious ones, which others are trying';
  const brief = proposerBrief(
    state,
    `Iteration ${number} of ${state.profile.name}${which}: propose one small change ${candidates > 1 ? among : alone}.`,
    [
      measurement(state),
      {
        heading: 'Hypotheses',
        body: [oneLine(analysis ?? '', 900), ...lines].filter(Boolean).join('\n'),
        data: 'the analyzer',
      },
    ],
  );
  return { title: `Propose a change for iteration ${number}${which}`, brief };
}

export function repairBrief(state: RunState, blobs: Blobs) {
  const iteration = iterationOf(state);
  const { title, change } = ownPart(iteration);
  const { text = '', output = '' } = iteration.evidence?.veto ?? {};
  const brief = proposerBrief(
    { ...state, deadEnds: [], kept: [] },
    `Iteration ${iteration.number} of ${state.profile.name}: propose one small change that mends your last one, which broke something. It has been taken out, so give all the edits again, against the files as they are.`,
    [
      { heading: 'What failed', body: `${text}\n${output}`, data: 'the failed command' },
      {
        heading: 'Your last change',
        body: `${title}\n${readablePatch(patchOf(blobs.load(change)), 6000)}`,
        data: 'the proposer',
      },
    ],
  );
  return { title: `Mend the change of iteration ${iteration.number}`, brief };
}
