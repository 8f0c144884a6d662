import type { DeadEnd } from '../loop/change.js';
import type { RunState } from '../loop/state.js';
import type { HotSpot } from '../measure/contract.js';
import type { GuidedPhase, Kpi } from '../profile/index.js';
import type { Threshold } from '../ratchet/index.js';
import { formatNumber } from '../ratchet/index.js';
import { clip, oneLine, plain, plural } from '../system/text.js';
import { folderMark } from './ask.js';

/** About 3,400 tokens of prose, which leaves room for the answer's schema. */
export const MAX_BRIEF_CHARS = 11_000;

export interface Section {
  heading: string;
  body: string | undefined | false;
  /** It comes from the project or an agent, and is marked as data. */
  data?: string;
  /** Cut first, when the brief would be too long. */
  optional?: boolean;
}

/** Nothing inside can close the tag. */
const asData = (source: string, text: string): string =>
  `<data source="${source}">\n${plain(text).replace(/<(\/?data)/gi, '‹$1')}\n</data>`;

/** Joins sections, and shortens the longest until all fit. The one on the answer stays whole. */
export function compose(intro: string, all: Section[], maxChars = MAX_BRIEF_CHARS): string {
  const sections = all.flatMap((section) => (section.body ? [{ ...section, body: section.body }] : []));
  const render = () =>
    [intro, ...sections.map(({ heading, body, data }) => `## ${heading}\n\n${data ? asData(data, body) : body}`)].join(
      '\n\n',
    );
  const weight = ({ body, optional }: (typeof sections)[number]) => body.length * (optional ? 2 : 1);
  // Bytes stand in for tokens better than characters do, in any script.
  while (Buffer.byteLength(render()) > maxChars) {
    const [longest] = sections.filter(({ heading }) => heading !== 'Answer').sort((a, b) => weight(b) - weight(a));
    if (!longest || longest.body.length < 100) break;
    longest.body = clip(longest.body, Math.floor(longest.body.length * 0.85));
  }
  return render();
}

export const placeOf = ({ file, line, function: name }: HotSpot): string =>
  oneLine(`${file}:${line}${name ? ` ${name}` : ''}`, 160);

/** A profiler's value is a share and not an amount of the KPI, which its note says. */
export function weightOf({ kpi, value, note = '' }: HotSpot): string {
  if (note.startsWith(`${value}% of`)) return oneLine(note, 140);
  return `${kpi} ${formatNumber(value)}${note && ` (${oneLine(note, 140)})`}`;
}

export const hotSpotLines = (spots: readonly HotSpot[]): string[] =>
  spots.map((spot) => `- ${placeOf(spot)}: ${weightOf(spot)}`);

const amountOf = ({ kind, amount }: Threshold): string =>
  kind === 'share' ? `${formatNumber(amount * 100)}%` : formatNumber(amount);

export function kpiLine(kpi: Kpi): string {
  const terms = [
    kpi.observational ? 'only observed' : kpi.direction,
    kpi.unit,
    !kpi.observational && kpi.epsilon.amount > 0 && `a gain counts from ${amountOf(kpi.epsilon)}`,
    kpi.target !== undefined && `target ${kpi.target}`,
  ];
  const words = [kpi.description, kpi.formula && `Formula: ${kpi.formula}`].filter(Boolean).join('. ');
  return `- ${kpi.name} (${terms.filter(Boolean).join(', ')})${words && `: ${oneLine(words, 400)}`}`;
}

export function goal({ profile }: RunState): Section {
  const first = profile.kpis.find(({ observational }) => !observational)?.name;
  const rule = profile.strategy === 'greedy' ? `${first} improves` : 'one KPI improves and none regresses';
  const body = [
    !profile.mission.startsWith(profile.description) && profile.description,
    clip(profile.mission.replace(/^#.*\n+/, ''), 1200),
    profile.kpis.map(kpiLine).join('\n'),
    `A change is kept when ${rule}.`,
    profile.behaviour &&
      'Callers must see the same results, errors and effects on their arguments, also for input that no test has.',
    profile.convergence.lookahead &&
      `One that gains too little but harms nothing stands for ${plural(profile.convergence.lookahead, 'more iteration')}, so you may first propose a step that only prepares a gain.`,
  ];
  return { heading: 'Goal', body: body.filter(Boolean).join('\n\n') };
}

export function bounds({ profile, prepared }: RunState): Section {
  const { defaults, immutable } = profile.mutation_targets;
  const listed = (paths: readonly string[]) =>
    clip(paths.filter((path) => !prepared.hidden.includes(path)).join(', '), 420);
  const scripts = listed(prepared.protectedFiles.scripts.filter((path) => !/^\.(\.|kaizen)\//.test(path)));
  const lines = [
    `- May change: ${listed(defaults)}`,
    immutable.length > 0 && `- Immutable: ${listed(immutable)}`,
    scripts && `- Part of the measurer or a guard, and fixed: ${scripts}`,
    profile.limits.changed_lines && `- At most ${profile.limits.changed_lines} changed lines`,
    profile.measurement.command && `- Measured by: \`${clip(profile.measurement.command, 300)}\``,
    prepared.guards.length > 0 &&
      `- Must pass: ${clip(prepared.guards.map(({ command }) => `\`${command}\``).join(', '), 300)}`,
  ];
  return { heading: 'Bounds', body: lines.filter(Boolean).join('\n') };
}

export function guidance({ profile, prepared }: RunState, ...phases: GuidedPhase[]): Section {
  const text = phases.flatMap((phase) => profile.guidance[phase] ?? []).join('\n\n');
  const where =
    prepared.hasReferences && text.includes('references/')
      ? `Your read tool takes \`references/…\` as it stands; on disk that is in ${folderMark('context')}.\n\n`
      : '';
  return { heading: "The profile's guidance", body: text && where + text };
}

export function deadEndLine({ title, files, reason, why }: DeadEnd): string {
  return `- ${title}${files.length > 0 ? ` (${files.join(', ')})` : ''}: ${reason}. ${why}`;
}

const TOLD_IN_FULL = 4;
const TOLD_BY_TITLE = 10;

export function unclearChanges({ deadEnds: all }: RunState): Section {
  const lines = all
    .filter(({ unclear }) => unclear)
    .slice(-TOLD_IN_FULL)
    .reverse();
  return {
    heading:
      'Reverted because the noise hid their effect. kaizen tries them once more by itself; you may also join them into a larger change',
    body: lines
      .map(({ title, why }) => `- ${clip(title, 90)}: ${why.replace(/ The measurer is noisy.*/, '')}`)
      .join('\n'),
    data: 'earlier attempts',
  };
}

/** Newest first, so that a cut takes the oldest. */
export function deadEnds(state: RunState): Section {
  const all = state.deadEnds.filter(({ unclear }) => !unclear);
  const newest = all.slice(-TOLD_IN_FULL - TOLD_BY_TITLE).reverse();
  const withOutput = newest
    .slice(0, TOLD_IN_FULL)
    .filter(({ output }) => output)
    .slice(0, 2);
  const lines = newest.map((deadEnd, index) => {
    if (index >= TOLD_IN_FULL) return `- ${clip(deadEnd.title, 70)}: ${deadEnd.reason}`;
    return deadEndLine(deadEnd) + (withOutput.includes(deadEnd) ? `\n${deadEnd.output?.replace(/^/gm, '    ')}` : '');
  });
  const more =
    all.length > TOLD_IN_FULL ? `All ${all.length}, with reasons, are in @run/dead-ends.md. The newest:\n` : '';
  return {
    heading: 'Dead ends: do not repeat these',
    body: all.length > 0 && more + lines.join('\n'),
    data: 'earlier attempts',
  };
}

export function keptSoFar({ kept }: RunState): Section {
  const lines = kept.slice(-5).map(({ title, doubts }) => {
    const finding = doubts?.find(({ code }) => code === 'finding');
    return `- ${clip(title, 90)}${finding ? `. ${clip(finding.text, 250)}` : ''}`;
  });
  return {
    heading: `Kept so far (${kept.length}), and already in the files`,
    body: lines.join('\n'),
    data: 'kept changes',
    optional: true,
  };
}
