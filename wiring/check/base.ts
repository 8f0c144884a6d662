// The commit that HEAD is compared with. Nothing is fetched: an error says what to fetch.
import { KaizenError } from '../../engine/errors.js';
import { commitOf, git, tryGit } from '../../engine/process/git.js';
import { shellWord } from '../../engine/system/text.js';

const USUAL = ['origin/HEAD', 'origin/main', 'origin/master', 'main', 'master'];

/** The target of the pull request that CI is running for. */
function baseInCi(): string | undefined {
  const { GITHUB_BASE_REF, CI_MERGE_REQUEST_DIFF_BASE_SHA, CI_DEFAULT_BRANCH } = process.env;
  const branch = GITHUB_BASE_REF || CI_DEFAULT_BRANCH;
  return CI_MERGE_REQUEST_DIFF_BASE_SHA || (branch && `origin/${branch}`) || undefined;
}

function fetchCommand(name: string, isShallow: boolean): string {
  const branch = name.replace(/^origin\//, '');
  const isRelative = /^(HEAD|@)([~^]|$)/.test(branch);
  const isCommit = /^[0-9a-f]{40,}$/.test(branch);
  const what = isCommit ? branch : shellWord(`+refs/heads/${branch}:refs/remotes/origin/${branch}`);
  return ['git fetch', ...(isShallow ? ['--unshallow'] : []), 'origin', ...(isRelative ? [] : [what])].join(' ');
}

/** The merge base of HEAD and `given`, which by default is the target in CI, or else the main branch. */
export async function findBase(
  repository: string,
  given: string | undefined,
): Promise<{ name: string; commit: string }> {
  if (given !== undefined && !/^[^-\s]/.test(given))
    throw new KaizenError('usage', `--base is ${JSON.stringify(given)}`, 'Name a branch or a commit.');
  const wanted = given ?? baseInCi();
  let name: string | undefined;
  for (const each of wanted ? [wanted, `origin/${wanted}`] : USUAL)
    name ??= (await commitOf(repository, each)) ? each : undefined;
  const commit = name && (await tryGit(repository, ['merge-base', name, 'HEAD'])).stdout.trim();
  if (name && commit) return { name, commit };

  const isShallow = (await git(repository, ['rev-parse', '--is-shallow-repository'])) === 'true';
  const fetch = fetchCommand(name ?? wanted ?? 'main', isShallow);
  if (isShallow) {
    const lack = name ? `the merge base of HEAD and ${name}` : (wanted ?? 'the main branch');
    const fix = `Run \`${fetch}\`, or clone in full: fetch-depth: 0 on GitHub, GIT_DEPTH: 0 on GitLab.`;
    throw new KaizenError('git', `this clone is shallow, and lacks ${lack}`, fix);
  }
  if (name) throw new KaizenError('usage', `HEAD and ${name} have no commit in common`, 'Name another with --base.');
  const message = wanted ? `there is no branch or commit ${wanted}` : 'there is no main branch to compare with';
  throw new KaizenError('usage', message, `Name one with --base, or fetch it: ${fetch}`);
}
