import { hypothesisLine } from '../loop/change.js';
import type { RunState } from '../loop/state.js';
import { iterationOf } from '../loop/state.js';
import { oneLine } from '../system/text.js';
import type { Section } from './brief.js';
import { bounds, compose, deadEnds, goal, guidance, keptSoFar } from './brief.js';

/** A proposer that edits files itself gets other words from this heading on. */
export const ANSWER_HEADING = 'Answer';

function measurement(state: RunState): Section {
  const { facts, snapshot } = iterationOf(state);
  const extras = [
    snapshot.details && `Details: ${snapshot.details}`,
    snapshot.note && `The person's note: ${snapshot.note}`,
  ];
  return { heading: 'Measurement', body: [facts, ...extras].filter(Boolean).join('\n\n'), data: 'the measurer' };
}

const sources = (state: RunState): Section => ({
  heading: 'Background',
  body: state.prepared.sources,
  data: "the profile's sources",
  optional: true,
});

export function analyzeBrief(state: RunState) {
  const { number } = iterationOf(state);
  const wanted =
    state.settings.candidates > 1
      ? `at least ${state.settings.candidates} different hypotheses`
      : 'one to three hypotheses';
  const brief = compose(`Iteration ${number} of ${state.profile.name}: find out what holds the KPIs back.`, [
    goal(state),
    measurement(state),
    guidance(state, 'analyze', 'hypothesize'),
    bounds(state),
    deadEnds(state),
    keptSoFar(state),
    sources(state),
    {
      heading: ANSWER_HEADING,
      body: `Read the code first. Then give {analysis, hypotheses: [{observation, hypothesis, prediction, confidence}]}: a short analysis, and ${wanted}, best first, each of which one small change within the bounds can test. Confidence is high, medium or low.`,
    },
  ]);
  return { title: `Analyze iteration ${number}`, brief };
}

export function proposeBrief(state: RunState, candidate: number) {
  const { number, analysis, hypotheses } = iterationOf(state);
  const { candidates } = state.settings;
  const own = hypotheses[candidate];
  const lines = (candidates > 1 && own ? [own] : hypotheses.slice(0, 3)).map(hypothesisLine);
  const which = candidates > 1 ? `, candidate ${candidate + 1} of ${candidates}` : '';
  const task =
    candidates > 1
      ? own
        ? 'that tests the hypothesis below'
        : 'unlike the obvious ones, which others are trying'
      : 'that improves the KPIs';
  const brief = compose(`Iteration ${number} of ${state.profile.name}${which}: propose one small change ${task}.`, [
    goal(state),
    measurement(state),
    {
      heading: 'Hypotheses',
      body: [oneLine(analysis ?? '', 900), ...lines].filter(Boolean).join('\n'),
      data: 'the analyzer',
    },
    guidance(state, 'propose', 'apply'),
    bounds(state),
    deadEnds(state),
    keptSoFar(state),
    ...(analysis ? [] : [sources(state)]),
    {
      heading: ANSWER_HEADING,
      body: 'Read each file before you edit it, and write to none. Give {title, rationale, edits}, and optionally expected_impact, risk and confidence. An edit is {path, old, new} (old must match once), {path, content} or {path, delete: true}, with the path relative to the project. If no honest change is left, give {no_proposal: REASON}.',
    },
  ]);
  return { title: `Propose a change for iteration ${number}${which}`, brief };
}
