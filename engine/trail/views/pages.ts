import type { Candidate } from '../../loop/change.js';
import { hypothesisLine } from '../../loop/change.js';
import type { Iteration, RunState } from '../../loop/state.js';
import { engineChecks } from '../../loop/totals.js';

const page = (...parts: (string | false | undefined)[]): string => `${parts.filter(Boolean).join('\n\n')}\n`;
const bullets = (lines: string[]): string => lines.map((line) => `- ${line}`).join('\n');

export function analysisPage({ number, facts, analysis, analysisNote, hypotheses }: Iteration): string {
  return page(
    `# Iteration ${number}: analysis`,
    facts,
    analysisNote,
    analysis && `## Analysis\n\n${analysis}`,
    hypotheses.length > 0 && `## Hypotheses\n\n${hypotheses.map(hypothesisLine).join('\n')}`,
  );
}

export function proposalPage({
  title,
  rationale,
  expected_impact,
  risk,
  confidence,
  plan,
  review_date,
  change,
  veto,
}: Candidate): string {
  const facts = Object.entries({
    'Expected impact': expected_impact,
    Risk: risk,
    Confidence: confidence,
    Plan: plan,
    'Review date': review_date,
  });
  const files = change.map(({ path, before, after }) => `${path}${before ? (after ? '' : ' (deleted)') : ' (new)'}`);
  return page(
    `# ${title}`,
    rationale,
    bullets(facts.filter(([, value]) => value).map(([name, value]) => `${name}: ${value}`)),
    files.length > 0 && `## Files\n\n${bullets(files)}`,
    veto && `## Not tried (${veto.code})\n\n${veto.text}`,
  );
}

export function reviewPage(state: RunState): string {
  const { verdict, findings = [], note } = state.review ?? {};
  return page(
    `# Adversarial review: ${verdict}`,
    note && `No model reviewed this run: ${note}.`,
    findings.length > 0 && `## Findings\n\n${bullets(findings.map(({ severity, text }) => `${severity}: ${text}`))}`,
    `## The engine's own checks\n\n${bullets(engineChecks(state))}`,
    state.measurer?.provenance && `## The measurer\n\nIt was ${state.measurer.provenance}`,
  );
}
