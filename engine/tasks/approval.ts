import type { Iteration } from '../loop/state.js';
import { chosenOf, patchPathOf } from '../loop/state.js';
import { describeDelta } from '../ratchet/index.js';
import { clip, fenced } from '../system/text.js';
import type { Blobs } from '../trail/blobs.js';
import { patchOf } from '../workspace/patch.js';
import { readablePatch } from '../workspace/readable-patch.js';
import { folderMark } from './ask.js';

const MAX_SHOWN_CHARS = 7000;

function shown(language: string, whole: string | Buffer, wholeAt: string): string {
  const text = typeof whole === 'string' ? clip(whole, MAX_SHOWN_CHARS) : readablePatch(whole, MAX_SHOWN_CHARS);
  return fenced(language, text) + (whole.length > MAX_SHOWN_CHARS ? `\n\nThe rest is in ${wholeAt}` : '');
}

function describeCandidate(iteration: Iteration, index: number, blobs: Blobs): string {
  const {
    rationale = '',
    expected_impact,
    plan,
    review_date,
    risk,
    steps,
    change = [],
  } = iteration.candidates[index] ?? {};
  const notes = [
    clip(rationale, 1500),
    expected_impact && `Expected: ${expected_impact}`,
    plan && `Plan: ${plan}`,
    review_date && `Review date: ${review_date}`,
    risk && `Risk: ${risk}`,
    steps &&
      `The diff also holds the steps that stand: ${steps
        .slice(0, -1)
        .map(({ title }) => title)
        .join('; ')}`,
    shown('diff', patchOf(blobs.load(change)), `${folderMark('trail')}/${patchPathOf(iteration, index)}`),
  ];
  return notes.filter(Boolean).join('\n\n');
}

export function approvalBrief(iteration: Iteration, index: number, blobs: Blobs) {
  const { number, candidates } = iteration;
  const which = candidates.length > 1 ? `, candidate ${index + 1} of ${candidates.length}` : '';
  const title = `Iteration ${number}${which}: ${candidates[index]?.title}`;
  const question = 'Try this change? It is kept only if it proves a gain.';
  return { title, brief: [title, describeCandidate(iteration, index, blobs), question].join('\n\n') };
}

export function tradeoffBrief(iteration: Iteration, reasoning: string, blobs: Blobs) {
  const deltas = Object.entries(iteration.evidence?.comparison?.deltas ?? {}).map(
    ([name, delta]) => `- ${describeDelta(name, delta)}`,
  );
  const title = `Iteration ${iteration.number} is a trade-off: ${chosenOf(iteration)?.title}`;
  const change = describeCandidate(iteration, iteration.chosen ?? 0, blobs);
  return { title, brief: [title, change, deltas.join('\n'), `${reasoning} Keep it?`].join('\n\n') };
}

/** `script` is the whole text of the parts. Each is shown by itself, so that a long one cannot hide the next. */
export function scriptApprovalBrief(what: string, script: string, parts: { language: string; text: string }[]) {
  const title = `A model wrote this ${what}`;
  const code = parts
    .map(({ language, text }) => shown(language, text, `${folderMark('context')}/measurer.txt`))
    .join('\n\n');
  return {
    title,
    script,
    brief: `${title}. It has not run yet, and would run with your rights.\n\n${code}\n\nMay it run?`,
  };
}
