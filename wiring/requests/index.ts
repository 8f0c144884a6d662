// `kaizen pr`: pushes a run's commits, and opens or updates their pull request. Each step is safe to repeat.
import { KaizenError } from '../../engine/errors.js';
import { branchOf } from '../../engine/loop/settings.js';
import { type Choice, checkTakeable, hasCommits } from '../../engine/run/landing/choice.js';
import type { Deltas } from '../../engine/run/landing/remeasure.js';
import type { Run } from '../../engine/run/run.js';
import { sha256 } from '../../engine/system/files.js';
import { plural } from '../../engine/system/text.js';
import type { PullRequest, RequestText } from './forges/forge.js';
import { type Destination, parseDestination } from './options.js';
import { type Pushed, pushTo } from './push.js';
import { noteRequest, readRequest } from './record.js';
import { Remote, upstreamOf } from './remote.js';
import { requestText } from './text.js';

export { parsePick } from '../../engine/run/landing/choice.js';

type RequestOptions = Destination & Choice;

export interface Requested {
  run_id: string;
  outcome: 'opened' | 'updated' | 'unchanged' | 'nothing to push';
  url: string | null;
  number: number | null;
  branch: string | null;
  base: string | null;
  /** The kept changes in the request. */
  commits: number;
  /** The base against the branch, where that had to be measured again. */
  kpi_deltas?: Deltas;
}

/** What was given, else what the run was last pushed with, else what its branch follows. */
async function destinationOf({ trail, state }: Run, options: Destination) {
  const given = parseDestination(options);
  const earlier = parseDestination(readRequest(trail.folder));
  const upstream = state.settings.pr ? {} : await upstreamOf(trail.repository, state.settings.origin?.branch);
  const usual = [upstream, earlier].filter(({ remote }) => (given.remote ?? remote) === remote);
  const destination: Destination = Object.assign({}, ...usual, given);
  return { destination, remote: await Remote.open(trail.repository, destination) };
}

/** Pushes the run's commits to a branch under `kaizen/`. Undefined where the remote's base has them all. */
export async function pushRun(run: Run, options: RequestOptions = {}): Promise<Pushed | undefined> {
  if (!hasCommits(run.trail, options, 'pr')) return undefined;
  const { destination, remote } = await destinationOf(run, options);
  const { pr, origin } = run.state.settings;
  return run.own(async () => {
    await checkTakeable(run.trail, options, 'pr');
    const base = await remote.fetchBase(destination.base, pr ? undefined : origin?.branch);
    noteRequest(run.folder, { ...destination, remote: remote.name, base: base.branch });
    run.resources.hidesTokens = true;
    return pushTo(run, remote, base, options.pick).finally(() => {
      run.resources.hidesTokens = false;
    });
  });
}

const OWN_PART = /<!-- kaizen (\w+) -->.*<!-- \/kaizen -->/s;
const markOf = (title: string): string => sha256(title).slice(0, 8);
const marked = ({ title, body }: RequestText): string =>
  `<!-- kaizen ${markOf(title)} -->\n${body}\n\n<!-- /kaizen -->`;

/** A title that a person has changed stays, and so does what they wrote around kaizen's part. */
function withText(request: PullRequest, text: RequestText): PullRequest {
  const [own, mark] = OWN_PART.exec(request.body) ?? [];
  return {
    ...request,
    title: mark === markOf(request.title) ? text.title : request.title,
    body: own ? request.body.replace(own, () => marked(text)) : `${request.body}\n\n${marked(text)}`.trimStart(),
  };
}

/** Opens the request for what `pushRun` gave, or brings the open one up to date. */
export async function openRequest(run: Run, pushed: Pushed, options: Destination = {}): Promise<Requested> {
  const { destination, remote } = await destinationOf(run, options);
  const { branch, base, keeps, isNew } = pushed;
  const { kpi_deltas } = readRequest(run.folder);
  const text = requestText(run.trail, pushed, kpi_deltas);
  const requests = await remote.requests;
  const open = (await requests.list([branch])).find(({ state }) => state === 'open');
  const wanted = open && { ...withText(open, text), base };
  const isSame = JSON.stringify(wanted) === JSON.stringify(open);
  const { number, url } = wanted
    ? await (isSame ? wanted : requests.update(wanted))
    : await requests.create({ title: text.title, body: marked(text), branch, base, draft: destination.draft ?? false });
  noteRequest(run.folder, { number, url });
  const outcome = open ? (isNew || !isSame ? 'updated' : 'unchanged') : 'opened';
  return { run_id: run.id, outcome, url, number, branch, base, commits: keeps.length, kpi_deltas };
}

/** Both steps. Whatever fails, the run's own branch stays as it is. */
export async function requestRun(run: Run, options: RequestOptions = {}): Promise<Requested> {
  const nothing = { url: null, number: null, branch: null, base: null, commits: 0 };
  const own = branchOf(run.state.settings);
  let pushed: Pushed | undefined;
  try {
    if (hasCommits(run.trail, options, 'pr')) {
      await checkTakeable(run.trail, options, 'pr');
      // Nothing is pushed where no request could follow.
      await (await (await destinationOf(run, options)).remote.requests).list([own]);
      pushed = await pushRun(run, options);
    }
    return pushed
      ? await openRequest(run, pushed, options)
      : { run_id: run.id, outcome: 'nothing to push', ...nothing };
  } catch (error) {
    if (!(error instanceof KaizenError) || (error.code !== 'forge' && error.code !== 'git')) throw error;
    const where = pushed ? `${pushed.branch} was pushed` : `The run's commits stay on ${own}`;
    throw new KaizenError(
      error.code,
      error.message,
      `${error.fix} ${where}; \`kaizen pr ${run.id}\` goes on from here.`,
    );
  }
}

export function describeRequest({ outcome, url, branch, base, commits }: Requested, { id, state }: Run): string {
  const what = `${plural(commits, 'commit')} from ${branch} into ${base}: ${url}`;
  if (outcome === 'unchanged') return `The pull request is up to date, with ${what}`;
  if (url) return `${outcome === 'opened' ? 'Opened a' : 'Updated the'} pull request, with ${what}`;
  if (state.kept.length === 0) return `Nothing to push: ${id} kept no change.`;
  return state.settings.origin
    ? `Nothing to push: the remote already has these changes of ${id}.`
    : `Nothing to push: ${id} worked in place, so its changes are on your own branch.`;
}
