// The git URLs that a job may name. Only plain forms pass, so that git reads a URL just as `--allow` does.
import picomatch from 'picomatch';
import { KaizenError } from '../../engine/errors.js';
import { oneLine } from '../../engine/system/text.js';

const USER = String.raw`(?:\w[\w.-]*@)?`;
const HOST = String.raw`(?<host>\w[\w.-]*|\[[\da-f:]+\])`;
const IN_PATH = String.raw`[\p{L}\p{M}\p{N}_.~+/-]`;
const FORMS = [
  String.raw`(?:https?://|git://|ssh://${USER})${HOST}(?::\d{1,5})?/(?<path>(?:${IN_PATH}|%20)+)`,
  `${USER}${HOST}:(?!//)(?<path>[\\w~/]${IN_PATH}*)`,
  `(?:file://)?/(?<path>(?:${IN_PATH}|[@, ])+)`,
].map((form) => new RegExp(`^${form}$`, 'u'));

/** Whatever stands before an `@` may be a password. */
export const shownUrl = (url: string): string => oneLine(url.replace(/(?<=\/\/).*@|^[^/]*:(?!\/\/).*@/, '…@'), 200);

function partsOf(url: string): { host: string; names: string[] } | undefined {
  const { host = '', path = '' } = FORMS.map((form) => form.exec(url)?.groups).find(Boolean) ?? {};
  const names = path.replace(/^\/|\/$/g, '').split('/');
  return names.some((name) => /^\.{0,2}$/.test(name)) ? undefined : { host, names };
}

export const isGitUrl = (url: string): boolean => partsOf(url) !== undefined;

/** The host and the folders that name a repository, whichever way it is reached. */
export function namesOf(url: string): string[] {
  const parts = partsOf(url);
  if (parts) {
    const path = parts.names.join('/').replace(/(?<=[^./])\/?\.git$/, '');
    return parts.host ? `${parts.host}/${path}`.toLowerCase().split('/') : ['local', ...path.split('/')];
  }
  if (/^https?:\/\/[^/]*@|\/\/[^/]*:.*@/.test(url)) {
    const fix = 'Leave it out: nothing secret goes into the queue, and each worker uses its own keys.';
    throw new KaizenError('usage', `the URL ${shownUrl(url)} holds a login`, fix);
  }
  const fix =
    'Give one such as https://HOST/OWNER/NAME.git, git@HOST:OWNER/NAME.git or /srv/git/NAME.git, without "..".';
  throw new KaizenError('usage', `"${shownUrl(url)}" is not a git URL that a worker takes`, fix);
}

/** In a pattern, `*` stops at a slash and `**` does not. `*` by itself is every URL. */
export function isAllowed(url: string, patterns: readonly string[]): boolean {
  const bare = (text: string) => text.replace(/^file:\/\//, '').replace(/\/$/, '');
  const name = bare(url).replace(/\.git$/, '');
  const fits = (pattern: string) => picomatch(bare(pattern), { dot: true, nonegate: true });
  return isGitUrl(url) && patterns.some((each) => each === '*' || fits(each)(name) || fits(each)(`${name}.git`));
}
