import { existsSync } from 'node:fs';
import { KaizenError, messageOf } from '../errors.js';
import { type Purpose, runWatched } from '../process/watched.js';
import { projectEnvironment } from '../system/environment.js';
import { lastLines, shellWord } from '../system/text.js';
import { runCommand } from './command.js';

export interface GitOptions {
  input?: string;
  /** Run the user's hooks, as a command of their own would. */
  hooks?: boolean;
  /** The run's folder, in which a slow hook is noted and logged. */
  logs?: string;
  /** It takes a lock that the user's own git needs, and must not die with it in hand. `hooks` implies this. */
  careful?: boolean;
  env?: Record<string, string>;
}

export interface GitResult {
  ok: boolean;
  stdout: string;
  stderr: string;
}

/** Upkeep in the background would outlive the run. */
const QUIET = ['gc.auto=0', 'maintenance.auto=false', 'core.fsmonitor=false', 'core.quotePath=false'];
const NO_HOOKS = ['core.hooksPath=/dev/null', 'submodule.recurse=false', 'core.safecrlf=false'];
/** simple-git refuses variables that name a program for git to start; none of our commands needs one. */
const UNNEEDED =
  /^(GIT_(?!AUTHOR_|COMMITTER_|CONFIG_(NOSYSTEM|GLOBAL|SYSTEM)$|CEILING_).*|EDITOR|VISUAL|PAGER|PREFIX|SSH_ASKPASS)$/i;

/** CI systems vouch for a checkout that another user owns with GIT_CONFIG_KEY_n, which simple-git would refuse. */
const vouchedFor = (): string[] =>
  Object.entries(process.env)
    .filter(([name, key]) => name.startsWith('GIT_CONFIG_KEY_') && key?.toLowerCase() === 'safe.directory')
    .map(([name]) => `safe.directory=${process.env[name.replace('KEY', 'VALUE')]}`);

const HOOK_MINUTES = 10;

/** Supervised, unlike simple-git's: a hook cannot hang for ever, and when kaizen is killed git gets to drop its locks. */
async function carefully(
  cwd: string,
  args: string[],
  env: NodeJS.ProcessEnv,
  input?: string,
  purpose?: Purpose,
): Promise<GitResult> {
  const timeoutMs = HOOK_MINUTES * 60_000;
  const [argv, options] = [['git', ...args], { cwd, env, input, timeoutMs, gentle: true }];
  const result = await (purpose ? runWatched(argv, options, purpose) : runCommand(argv, options));
  const stderr = result.timedOut ? `it did not end within ${HOOK_MINUTES} minutes` : result.stderr;
  return { ok: result.exitCode === 0, stdout: result.stdout, stderr };
}

function settingsFor(options: GitOptions) {
  const inherited = Object.entries(projectEnvironment()).filter(([name]) => !UNNEEDED.test(name));
  const env = { ...Object.fromEntries(inherited), GIT_TERMINAL_PROMPT: '0', ...options.env };
  return { env, config: [...QUIET, ...vouchedFor(), ...(options.hooks ? [] : NO_HOOKS)] };
}

/** Runs several git commands that may fail, from one shell: it starts a process much faster than Node does. */
export async function gitScript(cwd: string, script: string, options: Pick<GitOptions, 'input' | 'env'>) {
  const { env, config } = settingsFor(options);
  const define = `git() { command git ${config.map((setting) => `-c ${shellWord(setting)}`).join(' ')} "$@"; }`;
  await runCommand(`${define}\n${script}`, { cwd, env, input: options.input, timeoutMs: HOOK_MINUTES * 60_000 });
}

/** Runs git and reports how it went. */
export async function tryGit(cwd: string, args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
  // simple-git leaves stdin open when there is nothing to write, and git would wait on it for ever.
  if (options.input === '') return { ok: true, stdout: '', stderr: '' };
  if (!existsSync(cwd)) return { ok: false, stdout: '', stderr: 'that folder was removed or moved' };
  const { env, config } = settingsFor(options);
  if (options.hooks || options.careful) {
    const purpose: Purpose | undefined = options.logs
      ? { folder: options.logs, role: 'hook', shownAs: `git ${args[0]}` }
      : undefined;
    return carefully(cwd, [...config.flatMap((setting) => ['-c', setting]), ...args], env, options.input, purpose);
  }
  const { simpleGit } = await import('simple-git');
  const result = { ok: false, stdout: '', stderr: '' };
  try {
    await simpleGit({
      baseDir: cwd,
      config,
      allowConfig: config.map((setting) => setting.replace(/=.*/, '')),
      allowEnvironment: Object.keys(env),
      unsafe: { allowUnsafeHooksPath: true, allowUnsafeFsMonitor: true, allowUnsafeConfigPaths: true },
      input: () => options.input,
      // Left alone, simple-git takes a failure that prints nothing for a success.
      errors: (_error, { exitCode, stdOut, stdErr }) => {
        result.ok = exitCode === 0;
        result.stdout = Buffer.concat(stdOut).toString();
        result.stderr = Buffer.concat(stdErr).toString();
        return undefined;
      },
    })
      .env(env)
      .raw([...args]);
  } catch (error) {
    return { ok: false, stdout: '', stderr: messageOf(error) };
  }
  return result;
}

/** Runs git and returns what it printed, without the last line end. */
export async function git(cwd: string, args: readonly string[], options?: GitOptions): Promise<string> {
  const { ok, stdout, stderr } = await tryGit(cwd, args, options);
  if (ok) return stdout.replace(/\n$/, '');
  if (/No space left on device/i.test(stderr)) throw new Error(lastLines(stderr, 1));
  const verb = args.find((arg) => !arg.startsWith('-'));
  throw new KaizenError(
    'git',
    `git ${verb} failed in ${cwd}: ${lastLines(stderr || stdout, 6)}`,
    'Mend that, and try again; `kaizen resume` continues a run.',
  );
}

export const splitNul = (output: string): string[] => output.split('\0').filter(Boolean);

/** The commit that a name stands for, if any. */
export async function commitOf(cwd: string, name: string): Promise<string | undefined> {
  const { ok, stdout } = await tryGit(cwd, ['rev-parse', '--verify', `${name}^{commit}`]);
  return ok ? stdout.trim() : undefined;
}

/** `ancestor` is a full commit id. */
export async function isAncestor(cwd: string, ancestor: string, commit: string): Promise<boolean> {
  return (await tryGit(cwd, ['merge-base', ancestor, commit])).stdout.trim() === ancestor;
}

export const KAIZEN_IDENTITY = {
  GIT_AUTHOR_NAME: 'kaizen',
  GIT_AUTHOR_EMAIL: 'kaizen@localhost',
  GIT_COMMITTER_NAME: 'kaizen',
  GIT_COMMITTER_EMAIL: 'kaizen@localhost',
};

/** The variables that let git commit for a user who has not told it their name. */
export async function identity(cwd: string): Promise<Record<string, string>> {
  return (await tryGit(cwd, ['var', 'GIT_COMMITTER_IDENT'])).ok ? {} : KAIZEN_IDENTITY;
}
