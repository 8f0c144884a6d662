// Finds kept changes in git's history by their trailers, which survive a cherry-pick, a rebase and most squashes.
import { git, splitNul } from '../process/git.js';

export interface Keep {
  commit: string;
  run_id: string;
  iteration: number;
  /** The commit's message. A squashed commit's holds several keeps. */
  message: string;
}

const TRAILERS = /^\s*Kaizen-Run: (\S+)\n\s*Kaizen-Iteration: (\d+)$/gm;

export const subjectOf = ({ message }: Pick<Keep, 'message'>): string => message.split('\n', 1)[0] ?? '';

/** The keeps that `tip` has and `others` do not, oldest first. */
export async function keepsIn(repository: string, tip: string, ...others: string[]): Promise<Keep[]> {
  const options = ['-z', '--reverse', '--topo-order', '--no-show-signature', '--format=%H%n%B', '--grep=Kaizen-Run: '];
  const log = await git(repository, ['log', ...options, tip, '--not', ...others, '--']);
  return splitNul(log).flatMap((entry) => {
    const [commit, message] = [entry.slice(0, entry.indexOf('\n')), entry.slice(entry.indexOf('\n') + 1)];
    return [...message.matchAll(TRAILERS)].map(([, run_id = '', number]) => ({
      commit,
      run_id,
      iteration: Number(number),
      message,
    }));
  });
}

/** The subject is compared too, since a run in a colleague's clone may have the same id. */
export const isAmong = (keep: Keep, others: readonly Keep[]): boolean =>
  others.some(
    ({ run_id, iteration, message }) =>
      run_id === keep.run_id && iteration === keep.iteration && message.includes(subjectOf(keep)),
  );

/** How many of the user's own commits `base` has that `tip` lacks, also as a copy. */
export async function ownCommitsMissing(repository: string, tip: string, base: string): Promise<number> {
  const ownWork = ['--no-merges', '--invert-grep', '--grep=^Kaizen-Run: ', '--right-only', '--cherry-pick'];
  return Number(await git(repository, ['rev-list', '--count', ...ownWork, `${tip}...${base}`]));
}
