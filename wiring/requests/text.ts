// What a pull request says. Whatever an agent or the project's code may have written goes through `inert`.
import { dirname, join } from 'node:path';
import { doubtsAfterReview } from '../../engine/loop/doubts.js';
import type { KeptChange, RunState } from '../../engine/loop/state.js';
import { totals } from '../../engine/loop/totals.js';
import { improvement } from '../../engine/ratchet/index.js';
import type { Deltas } from '../../engine/run/landing/remeasure.js';
import { defused } from '../../engine/system/defuse.js';
import { redact } from '../../engine/system/environment.js';
import { fenced, oneLine, plural, shellWord } from '../../engine/system/text.js';
import { markdownText } from '../../engine/trail/history/markdown.js';
import { type Keep, subjectOf } from '../../engine/trail/keeps.js';
import { Trail } from '../../engine/trail/trail.js';
import { markdownDeltas } from '../delta-table.js';
import type { RequestText } from './forges/forge.js';
import type { Pushed } from './push.js';

/** GitHub takes 65,536 characters in all. */
const MOST_COMMIT_CHARS = 40_000;
const MOST_DELTAS = 12;

type Line = string | false | undefined;

const inert = (text: string, max = 300): string => markdownText(defused(oneLine(text, max)));
const bullets = (lines: Line[]): string => lines.flatMap((line) => (line ? `- ${line}` : [])).join('\n');

/** The run's first commit against its last. */
function ownDeltas(state: RunState): Deltas {
  const { baseline, current, improvement: gains } = totals(state);
  const exact = Object.entries(gains).map(([name, gain]) => {
    const [before = 0, after = 0] = [baseline[name], current[name]];
    const way = gain.startsWith('-') ? 'regressed' : 'improved';
    const counts = before !== after && state.kept.some(({ deltas }) => deltas[name]?.direction === way);
    const direction = counts ? way : 'unchanged';
    const { partOf } = state.kept.at(-1)?.deltas[name] ?? {};
    return [name, { before, after, delta: after - before, direction, partOf }];
  });
  return { ...Object.fromEntries(exact), ...state.total?.deltas };
}

/** An earlier run may have been on another machine. */
function stateOf(trail: Trail, id: string): RunState | undefined {
  try {
    return id === trail.id ? trail.state : new Trail(join(dirname(trail.folder), id)).state;
  } catch {
    return undefined;
  }
}

function evidenceOf(state: RunState, kept: KeptChange): Line[] {
  const { verdict, calls = 0 } = kept.behaviour ?? {};
  const guards = state.prepared.guards.map(({ name }) => inert(name, 80));
  const files = kept.files.slice(0, 8).map((path) => inert(path));
  return [
    `Files: ${files.join(', ')}${kept.files.length > files.length ? ', …' : ''}`,
    guards.length > 0 && `Passed: ${guards.join(', ')}`,
    verdict === 'same' && `Old and new code behaved the same${calls > 0 ? ` in ${plural(calls, 'call')}` : ''}.`,
    state.profile.holdout && 'It did not regress on the holdout, which agents never see.',
    ...doubtsAfterReview(state, kept).map(({ text }) => `**Look closer:** ${inert(text, 500)}`),
  ];
}

function commitSections(trail: Trail, keeps: readonly Keep[]): string[] {
  const states = new Map([...new Set(keeps.map(({ run_id }) => run_id))].map((id) => [id, stateOf(trail, id)]));
  let room = MOST_COMMIT_CHARS;
  const sections = keeps.flatMap((keep) => {
    const state = states.get(keep.run_id);
    const kept = state?.kept.find(({ iteration }) => iteration === keep.iteration);
    // After the subject come the reasons, the deltas and the trailers.
    const [, ...reasons] = keep.message.trim().split('\n\n').slice(0, -1);
    const deltas = reasons.pop()?.split(/\n(?! )/) ?? [];
    const section = [
      `#### ${keep.commit.slice(0, 10)} ${inert(kept?.title ?? subjectOf(keep), 160)}`,
      ...reasons.map((reason) => `> ${inert(reason, 1000)}`),
      bullets([
        ...deltas.slice(0, MOST_DELTAS).map((line) => inert(line)),
        ...(state && kept ? evidenceOf(state, kept) : [`The other evidence is in the trail of ${inert(keep.run_id)}.`]),
      ]),
    ].join('\n\n');
    room -= section.length;
    return room > 0 ? section : [];
  });
  const left = keeps.length - sections.length;
  return left > 0
    ? [...sections, `And ${plural(left, 'more commit')}, each with its numbers in its message.`]
    : sections;
}

function notChecked({ profile, prepared, review, kept, warnings }: RunState): string {
  const general = review?.findings.filter(({ iterations = [] }) => iterations.length === 0) ?? [];
  return bullets([
    prepared.guards.length === 0 && 'There was no guard, so no test has run on these changes.',
    !kept.some(({ behaviour }) => behaviour) && 'Old and new code were not compared for the same behaviour.',
    !profile.holdout && "There was no holdout, so a gain may be peculiar to the measurer's input.",
    review?.verdict === 'skipped' && 'No model reviewed the run.',
    review?.verdict === 'flagged' && '**The review flagged this run.**',
    ...general.slice(0, 10).map(({ severity, text }) => `The reviewer (${severity}): ${inert(text, 500)}`),
    ...warnings.filter((text) => /^Flaky|reports its own number/.test(text)).map((text) => inert(text)),
    'Whether the changes are easy to read, and right for inputs that nothing ran.',
  ]);
}

function howToVerify({ profile, settings, prepared, measurer }: RunState, { branch, base }: Pushed): string {
  const { command } = profile.measurement;
  const kpis = profile.kpis.flatMap(({ name, direction, observational }) =>
    observational ? [] : [`--${direction}`, name],
  );
  const isShared = settings.profile_file?.origin === 'project' || settings.profile_file?.origin === 'bundled';
  const what = [
    ...(isShared ? [profile.name, ...settings.scope_overrides.flatMap((glob) => ['--scope', glob])] : []),
    ...(command ? ['--measure', command, ...kpis] : []),
  ];
  const canCheck = what.length > 0 && measurer?.kind !== 'generated' && measurer?.kind !== 'reported';
  const commands = [
    `git fetch origin && git switch ${shellWord(branch)}`,
    ...(settings.origin?.prefix ? [`cd ${shellWord(settings.origin.prefix)}`] : []),
    ...prepared.guards.map((guard) => guard.command),
    ...(canCheck ? [['kaizen', 'check', ...what, '--base', `origin/${base}`].map(shellWord).join(' ')] : []),
  ];
  // These are the user's own commands, and must survive being copied.
  const script = fenced('sh', commands.join('\n'));
  return `${script}\n\nWhere the run's trail is, \`kaizen verify ${settings.run_id}\` measures and checks each commit again.`;
}

/** It keeps the prefix of the commits' subjects, since a squash makes the title a subject too. */
function titleOf({ profile }: RunState, keeps: readonly Keep[], deltas: Deltas): string {
  const [subject = ''] = keeps.map(subjectOf);
  if (keeps.length === 1) return subject;
  const kpi = profile.kpis.find(({ name, observational }) => !observational && deltas[name]?.direction === 'improved');
  const { before, after } = deltas[kpi?.name ?? ''] ?? {};
  const gain = kpi && before ? `${kpi.name} by ${improvement(kpi, before, after ?? before).slice(1)}` : profile.name;
  const [prefix] = /^\w+(\([^)]*\))?: /.exec(subject) ?? [];
  return `${prefix ? `${prefix}improve` : 'Improve'} ${gain} in ${keeps.length} commits`;
}

/** `measured` are the branch's KPIs against the base, where they are not the run's own. */
export function requestText(trail: Trail, pushed: Pushed, measured: Deltas | undefined): RequestText {
  const { state } = trail;
  const deltas = measured ?? ownDeltas(state);
  const how = measured
    ? `The table is a fresh comparison of this branch with ${inert(pushed.base)}.`
    : "The table compares the run's last commit with its start.";
  const paragraphs = [
    `Kaizen measured ${plural(pushed.keeps.length, 'change')} by the profile ${inert(state.profile.name)}, and kept each for its gain. ${how}`,
    markdownDeltas(state.profile.kpis, deltas),
    '### Commits',
    "Titles and reasons are the proposer's own words. The numbers are kaizen's, each against the commit before it in its run.",
    ...commitSections(trail, pushed.keeps),
    '### Not checked',
    notChecked(state),
    '### How to verify',
    howToVerify(state, pushed),
  ];
  return {
    title: defused(oneLine(redact(titleOf(state, pushed.keeps, deltas)), 200)),
    body: redact(paragraphs.join('\n\n')),
  };
}
