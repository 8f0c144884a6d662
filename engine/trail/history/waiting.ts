import { oneLine, plural, shellWord } from '../../system/text.js';
import { answersTo } from '../report.js';
import { totalCost } from './gains.js';
import { record, text } from './loose.js';
import { hasEnded } from './merges.js';
import { trajectories } from './trajectory.js';
import type { KpiResult, RunRow, Waiting } from './views.js';
import { refOf } from './words.js';

/** The most pressing first. */
const NEEDS: Record<Waiting['state'], Waiting['needs']> = {
  asking: 'person',
  failed: 'person',
  interrupted: 'resume',
  flagged: 'merge',
  paused: 'resume',
  blocked: 'person',
  ready: 'merge',
};
const ORDER = Object.keys(NEEDS);
const DAY_MS = 86_400_000;
/** Beyond the newest few, a run's folder is not searched for a pull request. */
const MAX_LINKED = 50;

/** Only a web address, since a page links to it. */
export const pullRequestOf = ({ trail }: RunRow): string | null =>
  /^https?:\/\/\S+$/.exec(text(record(trail, 'request.json')?.url) ?? '')?.[0] ?? null;

/** A run that went wrong and left nothing to merge shows for a day, and then until a later one of its profile ends. */
function isOldNews(run: RunRow, all: readonly RunRow[]): boolean {
  const follows = (other: RunRow) =>
    other.project === run.project && other.profile === run.profile && other.started_at > run.started_at;
  const isOld = Date.now() - Date.parse(run.updated_at) > DAY_MS;
  return run.original || (isOld && all.some((other) => follows(other) && hasEnded(other)));
}

function stateOf(run: RunRow, all: readonly RunRow[]): Waiting['state'] | undefined {
  const { status, waiting_for, merge, adversarial_review, obstacle, discarded_at } = run;
  if (status === 'paused') return waiting_for ? 'asking' : 'paused';
  if (status === 'interrupted') return 'interrupted';
  const trouble = adversarial_review === 'flagged' ? 'flagged' : status === 'failed' ? 'failed' : undefined;
  if (merge === 'waiting') return trouble ?? (obstacle ? 'blocked' : 'ready');
  return trouble && !merge && !discarded_at && !isOldNews(run, all) ? trouble : undefined;
}

/** What merging the last of these runs would gain. Where a part is taken already, no figure was measured for the rest. */
function gainsOf(chain: RunRow[], last: RunRow): KpiResult[] {
  if (chain.some(({ iterations_taken }) => iterations_taken > 0)) return [];
  if (chain.length === 1) return last.kpis;
  return trajectories(chain).map(
    ({ name, direction, unit, observational, noisy, first, last: current, own, drift }) => ({
      ...{ name, direction, unit, observational, noisy, baseline: first, current },
      ...{ gain_percent: own.gain_percent, drift: drift.delta || undefined, interval: null },
    }),
  );
}

function titleOf(state: Waiting['state'], run: RunRow, chain: RunRow[]): string {
  if (state === 'asking') return run.waiting_for?.title ?? '';
  if (state === 'paused') return 'It goes on when you resume it';
  if (state === 'interrupted') return 'No process is working on it';
  const taken = chain.reduce((sum, each) => sum + each.iterations_taken, 0);
  const kept = chain.reduce((sum, each) => sum + each.iterations_kept, 0);
  const parts = [
    run.merge === 'waiting' && plural(kept, 'kept change'),
    chain.length > 1 && `with those of ${plural(chain.length - 1, 'earlier run')}`,
    taken > 0 && `of which ${taken} taken`,
    run.mirrored && run.merge === 'waiting' && 'to merge in your own clone',
    run.obstacle && `but ${run.obstacle}`,
  ];
  const what = parts.filter(Boolean).join(', ');
  const why =
    state === 'failed' ? oneLine(run.error ?? '', 300) : state === 'flagged' ? "read the review's findings first" : '';
  return [what, why]
    .filter(Boolean)
    .join('; ')
    .replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1));
}

function commandsFor(state: Waiting['state'], run: RunRow, from: string): string[] {
  const elsewhere = run.project === from ? '' : ` -C ${shellWord(run.project)}`;
  const command = (verb: string, rest = '') => `kaizen ${verb} ${shellWord(run.run_id)}${rest}${elsewhere}`;
  const look = `kaizen history --run ${shellWord(run.ref.slice(refOf(run.place, '').length))}${elsewhere}`;
  if (run.waiting_for) return answersTo(run.waiting_for).map(([verb, rest]) => command(verb, rest));
  if (NEEDS[state] === 'resume') return [command('resume')];
  const merge = run.mirrored ? `kaizen merge ${shellWord(run.run_id)}` : command('merge');
  if (state === 'ready') return [merge];
  if (state === 'flagged') return [look];
  return [look, run.merge === 'waiting' && !run.obstacle ? merge : command('discard')];
}

/** What these runs need from a person, the most pressing and the newest first. `from` is the project that they are in. */
export function waitingIn(runs: readonly RunRow[], all: readonly RunRow[], from: string): Waiting[] {
  const contained = all.filter(({ merge }) => merge === 'contained');
  const waiting = runs.toReversed().flatMap((run) => {
    const state = stateOf(run, all);
    if (!state) return [];
    const chain = [
      ...contained.filter((each) => each.contained_in === run.run_id && each.project === run.project),
      run,
    ];
    const needs = state === 'flagged' && !run.merge ? 'person' : NEEDS[state];
    const [title, commands] = [titleOf(state, run, chain), commandsFor(state, run, from)];
    return { state, needs, run, title, kpis: gainsOf(chain, run), ...totalCost(chain), commands };
  });
  return waiting
    .sort((a, b) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state))
    .map((each, index) => ({ ...each, pull_request: index < MAX_LINKED ? pullRequestOf(each.run) : null }));
}
