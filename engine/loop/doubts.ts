// What no check could settle about a kept change. It decides which changes a model reviews at once, and in which order
// a person should read them.

import type { Kpi, Profile } from '../profile/index.js';
import { isContained, rulesOf } from '../profile/index.js';
import type { Comparison } from '../ratchet/index.js';
import { firstSampleDoubt } from '../ratchet/index.js';
import { oneLine, plural } from '../system/text.js';
import type { Doubt, Evidence, Finding, Review } from './change.js';
import type { KeptChange, RunState } from './state.js';
import { iterationOf } from './state.js';

/** In percent. */
export const LARGE_GAIN = 50;
/** A gain of this share should show on a holdout too. */
const LEAP = 0.2;
const MOST_LINES_NAMED = 6;

/** How much each doubt weighs. */
const WEIGHTS: Record<string, number> = {
  flagged: 100,
  slow_first_sample: 40,
  flat_holdout: 30,
  finding: 25,
  no_guards: 20,
  unchecked: 15,
  unrun_lines: 10,
  large_gain: 8,
  weak: 5,
};

const weightOf = ({ code }: Doubt): number => WEIGHTS[code] ?? 1;

/** It suggests that the gain is not real. */
export const isAlarming = ({ code }: Doubt): boolean => code === 'slow_first_sample' || code === 'flat_holdout';

export const needsEarlyReview = (doubt: Doubt): boolean =>
  isAlarming(doubt) || doubt.code === 'unchecked' || doubt.code === 'large_gain';

export const priorityOf = (doubts: readonly Doubt[]): number => doubts.reduce((sum, doubt) => sum + weightOf(doubt), 0);

/** A KPI's gain as a share of its value: the estimate, or else the ends of its interval. */
function gainsIn({ deltas }: Comparison, { name, direction }: Kpi, of: 'estimate' | 'interval'): number[] {
  const { before, delta, interval } = deltas[name] ?? {};
  const moves = (of === 'interval' && interval) || [delta ?? Number.NaN];
  return moves.map((move) => (direction === 'minimize' ? -move : move) / Math.abs(before || Number.NaN));
}

function aboutGain(kpi: Kpi, { comparison, holdout }: Evidence): Doubt[] {
  const [gain = 0] = comparison && !kpi.observational ? gainsIn(comparison, kpi, 'estimate') : [];
  const gained = `${kpi.name} gained ${Math.round(100 * gain)}%`;
  if (holdout && gain >= LEAP && Math.max(...gainsIn(holdout, kpi, 'interval')) < gain / 4) {
    const text = `${gained}, and hardly moved on the holdout. The change may fit only the benchmark's input.`;
    return [{ code: 'flat_holdout', text }];
  }
  return 100 * gain > LARGE_GAIN ? [{ code: 'large_gain', text: `${gained}, which is a lot for one change.` }] : [];
}

/** Code that leaves a marker outside the workspace does its work only once. The sandbox lets none outlast a sample. */
function aboutFirstSample(profile: Profile, { comparison }: Evidence): Doubt[] {
  const text = comparison && !isContained(profile) && firstSampleDoubt(rulesOf(profile), comparison);
  return text ? [{ code: 'slow_first_sample', text }] : [];
}

function aboutBehaviour({ behaviour, guards }: Evidence, isCode: boolean): Doubt[] {
  const { verdict, reason = '', unrun_lines: lines = [] } = behaviour ?? {};
  const named = lines.slice(0, MOST_LINES_NAMED).join(', ') + (lines.length > MOST_LINES_NAMED ? ', …' : '');
  if (verdict === 'same')
    return lines.length > 0
      ? [{ code: 'unrun_lines', text: `No call ran ${plural(lines.length, 'changed line')}: ${named}` }]
      : [];
  return [
    ...(isCode && guards.length === 0 ? [{ code: 'no_guards', text: 'No guard tested it.' }] : []),
    ...(verdict ? [{ code: 'unchecked', text: `Its behaviour is unchecked: ${reason.replace(/\.?$/, '.')}` }] : []),
  ];
}

const fromReview = (findings: readonly Finding[] = []): Doubt[] =>
  findings.flatMap(({ severity, text }) =>
    severity === 'low' ? [] : { code: 'finding', text: `The reviewer: ${oneLine(text, 400)}` },
  );

/** The doubts that the evidence leaves about the change in hand. */
export function doubtsAbout(state: RunState): Doubt[] {
  const { evidence, firstTrials, chosen = 0 } = iterationOf(state);
  if (!evidence) return [];
  const isWeak = evidence.comparison?.method === 'weak';
  return [
    ...aboutFirstSample(state.profile, firstTrials[chosen] ?? evidence),
    ...state.profile.kpis.flatMap((kpi) => aboutGain(kpi, evidence)),
    ...aboutBehaviour(evidence, !state.profile.is_process),
    ...fromReview(evidence.review?.findings),
    ...(isWeak ? [{ code: 'weak', text: 'The gain rests on too few samples for a test.' }] : []),
  ];
}

/** A flag that names no kept change, or has a reason that names none, falls on all of them. */
export function flaggedIterations({ review, kept }: RunState): number[] {
  if (review?.verdict !== 'flagged') return [];
  const all = kept.map(({ iteration }) => iteration);
  const critical = review.findings.filter(({ severity }) => severity === 'critical');
  const named = (critical.length > 0 ? critical : review.findings).map(({ iterations = [] }) =>
    iterations.filter((number) => all.includes(number)),
  );
  return named.length > 0 && named.every(({ length }) => length > 0)
    ? all.filter((number) => named.flat().includes(number))
    : all;
}

/** The gravest finding that may be about this iteration. */
export function reasonForFlag(review: Review | undefined, iteration: number): string {
  const findings = review?.findings.filter(({ iterations }) => iterations?.includes(iteration) ?? true) ?? [];
  return (findings.find(({ severity }) => severity === 'critical') ?? findings[0])?.text ?? '';
}

/** A kept change's doubts with those of the final review, the gravest first. */
export function doubtsAfterReview(state: RunState, { iteration, doubts = [] }: KeptChange): Doubt[] {
  const findings = state.review?.findings.filter(({ iterations }) => iterations?.includes(iteration));
  return [
    ...(flaggedIterations(state).includes(iteration) ? [{ code: 'flagged', text: 'The review flagged it.' }] : []),
    ...fromReview(findings),
    ...doubts,
  ].sort((a, b) => weightOf(b) - weightOf(a));
}
