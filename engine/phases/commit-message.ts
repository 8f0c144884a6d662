import type { RunState } from '../loop/state.js';
import { chosenOf, iterationOf } from '../loop/state.js';
import { filledIn } from '../profile/commit-template.js';
import type { Profile } from '../profile/index.js';
import { describeDelta } from '../ratchet/index.js';
import { defused } from '../system/defuse.js';
import { oneLine } from '../system/text.js';
import { commitlintRules, conventionalSubject, type LintRules, lineLimit } from '../trial/commitlint.js';
import type { Effects } from '../trial/effects.js';

const USUAL_TEMPLATE = 'kaizen({profile}): iteration {iteration} — {title}';
/** The conventional type for what a profile or its KPIs are called. */
const TYPES: [RegExp, string][] = [
  [/coverage/, 'test'],
  [/security|vulnerab/, 'fix'],
  [/perf|speed|time|seconds|latency|memory|bytes|size|(\b|_)[mnu]s\b/, 'perf'],
];

function typesFor({ name, kpis }: Profile): string[] {
  const words = [name, ...kpis.slice(0, 1).flatMap((kpi) => [kpi.name, kpi.unit])].join(' ').toLowerCase();
  return [...TYPES.filter(([pattern]) => pattern.test(words)).map(([, type]) => type), 'refactor', 'chore'];
}

/** A word that is longer than a line is broken too. */
const linesOf = (text: string, width: number): string[] =>
  text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{${width}}`, 'g')) ?? [];

/** Indented, an agent's words can pass neither for a delta nor for a trailer. */
const prose = (text: string, width: number): string =>
  linesOf(defused(oneLine(text, 1000)), width - 1)
    .join('\n')
    .replace(/^(?=\S+:|#|---|\/)/gm, ' ');

function subjectOf(state: RunState, template: string | undefined, rules: LintRules | undefined): string {
  const { profile, settings } = state;
  const iteration = iterationOf(state);
  const { title: written = '', change = [] } = chosenOf(iteration) ?? {};
  const title = defused(written);
  const files = change.map(({ path }) => path);
  if (rules && !template) return conventionalSubject(rules, typesFor(profile), title, files);
  const deltas = iteration.evidence?.comparison?.deltas ?? {};
  const gained = profile.kpis.find(
    ({ name, observational }) => !observational && deltas[name]?.direction === 'improved',
  );
  return filledIn(template ?? USUAL_TEMPLATE, {
    title,
    profile: profile.name,
    iteration: String(iteration.number),
    run: settings.run_id,
    kpi: gained?.name ?? '',
  });
}

/** The subject is in the project's style. The deltas and the trailers always come last, where `kaizen verify` looks. */
export async function commitMessage(
  state: RunState,
  { shell, workspace }: Pick<Effects, 'shell' | 'workspace'>,
  template?: string,
): Promise<string> {
  const iteration = iterationOf(state);
  const { rationale = '', steps = [] } = chosenOf(iteration) ?? {};
  const rules = await commitlintRules(workspace.root, shell);
  const width = lineLimit(rules ?? {});
  const deltas = Object.entries(iteration.evidence?.comparison?.deltas ?? {}).map(([name, delta]) =>
    defused(describeDelta(name, delta)),
  );
  const held = steps.map((step) => `${step.iteration} (${oneLine(step.title, 120)})`).join(', ');
  const paragraphs = [
    subjectOf(state, template, rules),
    prose(rationale, width),
    steps.length > 1 && prose(`It holds the steps of iterations ${held}.`, width),
    deltas.map((line) => (rules ? linesOf(line, width - 2).join('\n  ') : line)).join('\n'),
    `Kaizen-Run: ${state.settings.run_id}\nKaizen-Iteration: ${iteration.number}\nKaizen-Measurer: ${state.measurer?.hash}`,
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}
