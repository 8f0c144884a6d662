// What a page has to say, in whatever words and order: the texts and verdicts that the journal holds.

import type { Candidate, Review } from '../../loop/change.js';
import type { Iteration } from '../../loop/state.js';
import { oneLine } from '../../system/text.js';

export type Facts = (string | undefined)[];

/** Numbers, words and signs, one space apart, so that wrapping and Markdown's escapes make no difference. */
function spelled(text: string): string {
  const asWritten = Buffer.from(text).toString();
  return ` ${(asWritten.match(/\d+(?:\.\d+)*|[\p{L}\p{N}]+|[^\s\\]/gu) ?? []).join(' ')} `;
}

function count(text: string, part: string): number {
  let found = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) found++;
  return found;
}

/** Each fact needs a place of its own: a title that the rationale repeats has to be there twice. */
export function says(page: string | undefined, facts: Facts): boolean {
  if (page === undefined) return false;
  const text = spelled(page);
  const parts = facts.map((fact) => spelled(fact ?? '')).filter((part) => part.trim());
  return parts.every((part) => count(text, part) >= parts.reduce((sum, other) => sum + count(other, part), 0));
}

/** The whole words that fit, as a page may cut a long text short. */
function opening(text: string, length: number): string {
  const cut = oneLine(text, length);
  return cut.endsWith('…') ? cut.slice(0, cut.lastIndexOf(' ') + 1) : cut;
}

export const analysisFacts = ({ facts, analysisNote, analysis, hypotheses }: Iteration): Facts => [
  facts,
  analysisNote,
  analysis,
  ...hypotheses.flatMap(({ observation, hypothesis, prediction, confidence }) => [
    opening(observation, 300),
    opening(hypothesis, 400),
    opening(prediction, 200),
    confidence,
  ]),
];

export function proposalFacts(candidate: Candidate): Facts {
  const { title, rationale, expected_impact, risk, confidence, plan, review_date, change, veto } = candidate;
  const paths = change.map(({ path }) => path);
  return [title, rationale, expected_impact, risk, confidence, plan, review_date, ...paths, veto?.text];
}

/** The verdict is the first one that the page names: later lines also tell of checks that passed. */
export function saysReview(page: string | undefined, { verdict, findings, note }: Review): boolean {
  const named = /\b(passed|flagged|skipped)\b/i.exec(page ?? '')?.[0].toLowerCase();
  return named === verdict && says(page, [note, ...findings.flatMap(({ severity, text }) => [severity, text])]);
}
