import { messageOf } from '../../errors.js';
import { entryAt } from '../../system/files.js';
import { FORMAT_VERSION } from '../../system/package.js';
import { parseRunId, recoverRuns, runsFolder } from '../runs.js';
import { readIterations } from './iterations.js';
import { type Fields, fields, page, record } from './loose.js';
import { isSummary, type Place, rowOf } from './row.js';
import type { Damage, RunRow } from './views.js';
import { refOf } from './words.js';

/** Which projects a history covers. */
export interface Coverage {
  /** The one that was asked about. */
  project: string;
  all: boolean;
  /** Each project's folder, with its short name. */
  places: Map<string, string>;
}

export interface Runs extends Coverage {
  /** Oldest first. */
  runs: RunRow[];
  damaged: Damage[];
}

/** In the home folder, `.kaizen/runs` holds the user's runs, of whatever project. */
export const isHome = (folder: string): boolean => runsFolder(folder, false) === runsFolder(folder, true);

function placesIn(project: string): Place[] {
  const placeOf =
    (level: Place['level']) =>
    (trail: string): Place | [] => {
      const run_id = trail.slice(trail.lastIndexOf('/') + 1);
      const profile = parseRunId(run_id)?.profile ?? (run_id[0] !== '.' && entryAt(trail)?.isDirectory() && run_id);
      return profile ? { run_id, profile, level, project, trail } : [];
    };
  const { own, user } = recoverRuns(project);
  return [...own.flatMap(placeOf(isHome(project) ? 'user' : 'project')), ...user.flatMap(placeOf('user'))];
}

/** Every project lists the user's runs, which count once. A project that cannot be read must not hide the others. */
function placesOf({ project: asked, places }: Coverage, damaged: Damage[]): Place[] {
  const found = new Map<string, Place>();
  for (const project of new Set([asked, ...places.keys()])) {
    try {
      for (const place of placesIn(project)) if (!found.has(place.trail)) found.set(place.trail, place);
    } catch (error) {
      if (project === asked) throw error;
      damaged.push({ run_id: project, trail: project, problem: messageOf(error), shown: false });
    }
  }
  return [...found.values()];
}

/** What the other records say of a run that has no journal. */
function fromRecords(trail: string): Fields {
  const [manifest, first] = [record(trail, 'manifest.json'), record(trail, 'baseline.json')];
  const decided = readIterations(trail).filter(({ decision }) => decision === 'keep' || decision === 'revert');
  if (!manifest?.started_at && !first && decided.length === 0) throw new Error('no other record can be read');
  const kept = decided.filter(({ decision }) => decision === 'keep');
  const side = (rows: typeof decided, key: 'before' | 'after') =>
    Object.fromEntries(
      rows
        .flatMap(({ kpi_deltas }) => Object.entries(kpi_deltas))
        .flatMap(([name, delta]) => (delta[key] === null ? [] : [[name, delta[key]]])),
    );
  const baseline = { ...side(decided.toReversed(), 'before'), ...fields(first?.kpis ?? first) };
  return {
    format_version: manifest?.format_version,
    profile: manifest?.profile,
    project: manifest?.project,
    started_at: manifest?.started_at,
    updated_at: decided.at(-1)?.timestamp,
    iterations_completed: decided.length,
    iterations_kept: kept.length,
    baseline,
    current: { ...baseline, ...side(kept, 'after') },
    adversarial_review: /\b(passed|flagged|skipped)\b/i.exec(page(trail, 'adversarial-review.md', 2000) ?? '')?.[1],
  };
}

/** The summary that a run's journal adds up to. The engine's loop is loaded only for this. */
async function fromJournal(folder: string): Promise<object> {
  const [{ Trail }, { summarize }] = await Promise.all([import('../trail.js'), import('../views/summary.js')]);
  const trail = new Trail(folder);
  trail.rewriteSummary();
  return summarize(trail.state, trail);
}

async function rebuild(place: Place): Promise<{ run?: RunRow; damage?: Damage }> {
  const { run_id, trail } = place;
  let problem = 'it cannot be read';
  try {
    const entry = entryAt(`${trail}/summary.json`);
    problem = `summary.json is ${entry ? 'damaged' : 'missing'}`;
    const journaled = entryAt(`${trail}/events.jsonl`) && (await fromJournal(trail).catch(() => undefined));
    const run = rowOf(journaled ? fields(journaled) : fromRecords(trail), place);
    // A run that is just starting has no summary yet.
    if (run.status === 'running' && !entry) return { run };
    return { run, damage: { run_id, trail, problem: `${problem}; rebuilt from the other records`, shown: true } };
  } catch (error) {
    return { damage: { run_id, trail, problem: `${problem}, and ${messageOf(error)}`, shown: false } };
  }
}

const inOrder = (a: RunRow, b: RunRow): number =>
  a.started_at === b.started_at ? a.run_id.localeCompare(b.run_id) : a.started_at < b.started_at ? -1 : 1;

/** The projects' runs and the user's, from one small file each. */
export async function readRuns(coverage: Coverage): Promise<Runs> {
  const { runs, damaged }: Pick<Runs, 'runs' | 'damaged'> = { runs: [], damaged: [] };
  for (const place of placesOf(coverage, damaged)) {
    const summary = record(place.trail, 'summary.json');
    if (Number(summary?.format_version) > FORMAT_VERSION) {
      const problem = 'a newer kaizen wrote it; update kaizen to see it';
      damaged.push({ run_id: place.run_id, trail: place.trail, problem, shown: false });
    } else if (isSummary(summary)) runs.push(rowOf(summary, place));
    else {
      const { run, damage } = await rebuild(place);
      if (run) runs.push(run);
      if (damage) damaged.push(damage);
    }
  }
  for (const run of runs) {
    run.place = coverage.places.get(run.project) ?? '';
    run.ref = refOf(run.place, run.run_id);
  }
  const own = new Set(runs.filter(({ level }) => level === 'project').map(({ ref }) => ref));
  for (const run of runs)
    if (run.level === 'user' && own.has(run.ref)) run.ref = refOf(run.place, `user:${run.run_id}`);
  return { ...coverage, runs: runs.sort(inOrder), damaged };
}
