// A git remote. Git reaches it with the user's own settings, and with the forge's token where those have no password.
import { KaizenError } from '../../engine/errors.js';
import { commitOf, type GitOptions, type GitResult, git, tryGit } from '../../engine/process/git.js';
import { redact } from '../../engine/system/environment.js';
import { lastLines } from '../../engine/system/text.js';
import { connect, type Location, locate, tokenFor } from './connection.js';
import type { Client } from './forges/forge.js';
import type { Destination } from './options.js';

/** What kaizen's other git commands do without. */
const FOR_THE_NETWORK = /^(GIT_(SSH|SSL_|ASKPASS|PROXY_|HTTP_|CONFIG_|ALLOW_PROTOCOL)|SSH_ASKPASS)/;
const NEEDS_PASSWORD = /could not read (Username|Password)|Authentication failed/i;
const IS_DENIED = /Permission denied|denied to|Access denied|error: 40[13]|not allowed to push/i;
const IS_UNREACHABLE = /Could not resolve|Failed to connect|Connection (refused|timed out|reset)|is unreachable/i;
const TOKEN_HELPER = '!f() { echo username=oauth2; echo "password=$KAIZEN_GIT_TOKEN"; }; f';

const setting = async (repository: string, key: string): Promise<string> =>
  (await tryGit(repository, ['config', key])).stdout.trim();

/** The remote and the branch there that a local branch follows. */
export async function upstreamOf(repository: string, branch: string | null | undefined): Promise<Destination> {
  const remote = branch && (await setting(repository, `branch.${branch}.remote`));
  if (!remote || remote === '.') return {};
  return {
    remote,
    base: (await setting(repository, `branch.${branch}.merge`)).replace('refs/heads/', '') || undefined,
  };
}

export class Remote {
  private client: Promise<Client> | undefined;

  constructor(
    readonly repository: string,
    readonly name: string,
    private readonly urls: string[],
    private readonly destination: Destination,
  ) {}

  /** The one that is named, or else `origin`, or the only one. It uses no network yet. */
  static async open(repository: string, destination: Destination): Promise<Remote> {
    const known = (await git(repository, ['remote'])).split('\n').filter(Boolean);
    const name = destination.remote ?? (known.length === 1 ? known[0] : undefined) ?? 'origin';
    if (known.length === 0)
      throw new KaizenError('usage', 'the repository has no remote', 'Add one with `git remote add origin URL`.');
    if (!known.includes(name))
      throw new KaizenError('usage', `there is no remote "${name}"`, `Name one with --remote: ${known.join(', ')}.`);
    // With `insteadOf`, either form may be the one that names the forge.
    const urls = [await git(repository, ['remote', 'get-url', name]), await setting(repository, `remote.${name}.url`)];
    return new Remote(repository, name, urls, destination);
  }

  get location(): Location {
    return locate(this.urls, this.destination);
  }

  get requests(): Promise<Client> {
    this.client ??= connect(this.location);
    return this.client;
  }

  /** Its default branch, and the tips of its branches that match these patterns. */
  async branches(...patterns: string[]): Promise<{ main?: string; tips: Map<string, string> }> {
    const refs = patterns.map((pattern) => `refs/heads/${pattern}`);
    const listed = await this.run(['ls-remote', '--symref', this.name, 'HEAD', ...refs], 'read');
    const tips = [...listed.matchAll(/^(\w+)\trefs\/heads\/(.+)$/gm)].map(
      ([, commit = '', name = '']) => [name, commit] as const,
    );
    return { main: /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(listed)?.[1], tips: new Map(tips) };
  }

  /** Fetches a branch, and gives its tip. */
  async fetch(branch: string): Promise<string> {
    const tracking = `refs/remotes/${this.name}/${branch}`;
    await this.fetchRef(`+refs/heads/${branch}:${tracking}`);
    return (await commitOf(this.repository, tracking)) ?? '';
  }

  async fetchRef(refspec: string): Promise<void> {
    const alone = ['--no-tags', '--no-prune', '--no-write-fetch-head', '--recurse-submodules=no'];
    await this.run(['fetch', ...alone, this.name, refspec], 'fetch from');
  }

  /** Fetches the branch that a request goes into: the one that is named, or else `likely`, or the default one. */
  async fetchBase(named: string | undefined, likely?: string | null): Promise<{ branch: string; tip: string }> {
    const wanted = named ?? likely;
    const { main, tips } = await this.branches(...(wanted ? [wanted] : []));
    const branch = wanted && tips.has(wanted) ? wanted : named ? undefined : main;
    if (branch) return { branch, tip: await this.fetch(branch) };
    const fix = `Push it first, or name another with --base${main ? `, such as ${main}` : ''}.`;
    throw new KaizenError('usage', `${this.name} has no branch ${wanted ?? 'yet'}`, fix);
  }

  /** Sets a branch to a commit, unless it is no longer at `from`. The user's pre-push hook runs: Git LFS needs it. */
  async push(commit: string, branch: string, from: string | undefined, logs: string): Promise<void> {
    const ref = `refs/heads/${branch}`;
    const alone = ['--no-follow-tags', '--recurse-submodules=no', `--force-with-lease=${ref}:${from ?? ''}`];
    await this.run(['push', ...alone, this.name, `${commit}:${ref}`], `push ${branch} to`, { hooks: true, logs });
  }

  /** `doing` goes into the error: "git could not DOING origin". */
  async run(args: string[], doing: string, options: GitOptions = {}): Promise<string> {
    const own = Object.entries(process.env).filter(([name]) => FOR_THE_NETWORK.test(name));
    const attempt = (first: string[], env: Record<string, string>) =>
      tryGit(this.repository, [...first, ...args], {
        ...options,
        careful: true,
        env: { ...(Object.fromEntries(own) as Record<string, string>), LC_ALL: 'C', ...env },
      });
    let result = await attempt([], {});
    const login = NEEDS_PASSWORD.test(result.stderr) && (await this.login());
    // The user's helpers are left out this time, or they would store the token.
    if (login)
      result = await attempt(['-c', 'credential.helper=', '-c', login.helper], { KAIZEN_GIT_TOKEN: login.token });
    if (result.ok) return result.stdout;
    throw this.failure(doing, result);
  }

  private async login(): Promise<{ helper: string; token: string } | undefined> {
    try {
      const token = (await tokenFor(this.location))?.value;
      return token ? { helper: `credential.${this.location.site.origin}.helper=${TOKEN_HELPER}`, token } : undefined;
    } catch (error) {
      if (error instanceof KaizenError) return undefined;
      throw error;
    }
  }

  private failure(doing: string, { stderr, stdout }: GitResult): KaizenError {
    const said = redact(lastLines(stderr || stdout, 8)).replace(/\/\/[^/@\s]+@/g, '//');
    const fixes: [RegExp, string][] = [
      [/stale info/, 'Somebody pushed to that branch meanwhile, and their commits stay. Try again.'],
      [NEEDS_PASSWORD, 'Git has no password for it, or the token has expired. Renew that, and try again.'],
      [IS_DENIED, 'Get the right to push there, or name another remote with --remote.'],
      [IS_UNREACHABLE, 'Check the network, and try again.'],
    ];
    const fix = fixes.find(([pattern]) => pattern.test(stderr))?.[1] ?? 'Mend that, and try again.';
    return new KaizenError('git', `git could not ${doing} ${this.name}:\n${said}`, fix);
  }
}
