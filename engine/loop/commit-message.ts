import { formatNumber, type KpiDelta } from '../ratchet/index.js';
import { oneLine } from '../system/text.js';
import { iterationOf, proposalOf, type RunState } from './state.js';

const signed = (value: number): string => `${value > 0 ? '+' : ''}${formatNumber(value)}`;

export function describeDelta(name: string, { before, after, delta, direction, interval }: KpiDelta): string {
  if (before === null || after === null || delta === null) return `${name}: absent`;
  const range = interval ? `, 95% interval ${signed(interval[0])} to ${signed(interval[1])}` : '';
  const move =
    delta === 0
      ? 'unchanged'
      : `${signed(delta)}${range}, ${direction === 'unchanged' ? 'too small to count' : direction}`;
  return `${name}: ${formatNumber(before, after)} → ${formatNumber(after, before)} (${move})`;
}

const wrapped = (text: string): string => text.replace(/(.{1,100})(?: |$)/g, '$1\n').trimEnd();

export function commitMessage(state: RunState): string {
  const iteration = iterationOf(state);
  const proposal = proposalOf(iteration);
  const deltas = Object.entries(iteration.trial?.comparison?.deltas ?? {});
  const paragraphs = [
    `kaizen(${state.profile.name}): iteration ${iteration.number} — ${proposal?.title}`,
    // Indented, an agent's words can pass neither for a delta nor for a trailer.
    wrapped(oneLine(proposal?.rationale ?? '', 1000)).replace(/^(?=\S+:|#|---)/gm, ' '),
    deltas.map(([name, delta]) => describeDelta(name, delta)).join('\n'),
    `Kaizen-Run: ${state.settings.run_id}\nKaizen-Iteration: ${iteration.number}\nKaizen-Measurer: ${state.measurer?.hash}`,
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}
