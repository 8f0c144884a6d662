// From a remote's URL to its forge, its token and a client whose errors say what to do.
import { KaizenError, messageOf } from '../../engine/errors.js';
import { runCommand } from '../../engine/process/command.js';
import { agentEnvironment, redact } from '../../engine/system/environment.js';
import { oneLine } from '../../engine/system/text.js';
import type { Address, Client, Forge, Refusal } from './forges/forge.js';
import { TIMEOUT_MS } from './forges/forge.js';
import { FORGE_NAMES, FORGES } from './forges/index.js';
import type { Destination } from './options.js';

export interface Location extends Address {
  forge: Forge;
}

export interface Token {
  value: string;
  /** Where it came from, in words. */
  source: string;
}

/** The host and path in a remote's URL, without any password. Undefined for a folder. */
function webUrlOf(remote: string): URL | undefined {
  const [, host, path] = /^(?:[^/@]+@)?([^/:]+):(?!\/\/)(.+)$/.exec(remote) ?? [];
  const url = URL.parse(host ? `ssh://${host}/${path}` : remote);
  if (!url?.hostname || url.protocol === 'file:') return undefined;
  const site = /^https?:$/.test(url.protocol) ? url.origin : `https://${url.hostname.replace(/^(alt)?ssh\./, '')}`;
  return URL.parse(`${site}/${url.pathname.replace(/^\/+|(\.git)?\/*$/g, '')}`) ?? undefined;
}

/** `urls` are the forms of one remote's URL, the best first. */
export function locate(urls: readonly string[], { forge: named, forgeUrl }: Destination): Location {
  const url = urls.map(webUrlOf).find(Boolean);
  if (!url) {
    const fix = 'Name one that is on GitHub, GitLab or Gitea with --remote.';
    throw new KaizenError('usage', `the remote is the folder ${urls[0]}, which takes no pull requests`, fix);
  }
  const given = forgeUrl ? new URL(forgeUrl.replace(/\/*$/, '/')) : undefined;
  const { hostname } = given ?? url;
  const forge = named ? FORGES[named] : Object.values(FORGES).find(({ hosts }) => hosts.test(hostname));
  if (!forge)
    throw new KaizenError(
      'usage',
      `kaizen cannot tell which forge ${hostname} is`,
      `Name it with --forge ${FORGE_NAMES.join('|')}.`,
    );
  const below = given && url.pathname.startsWith(given.pathname) ? given.pathname : '/';
  const parts = url.pathname.slice(below.length).split('/');
  if (parts.length < 2)
    throw new KaizenError(
      'usage',
      `${url.href} names no owner and repository`,
      'Correct it with `git remote set-url`.',
    );
  const folders = forge.hasSubgroups ? [] : parts.splice(0, parts.length - 2);
  return { forge, site: given ?? new URL(['', ...folders, ''].join('/'), url), path: parts.join('/') };
}

export async function tokenFor({ forge, site }: Location, env = agentEnvironment()): Promise<Token | undefined> {
  const variable = forge.variables(site.host).find((name) => env[name]?.trim());
  if (variable) return { value: env[variable]?.trim() ?? '', source: variable };
  const login = forge.login?.(site.host);
  const result = login && (await runCommand(login, { cwd: '/', env, timeoutMs: TIMEOUT_MS }));
  const value = result?.exitCode === 0 && result.stdout.trim();
  return value ? { value, source: `${login?.[0]}'s login` } : undefined;
}

export function howToLogIn({ forge, site }: Location): string {
  const [tool] = forge.login?.(site.host) ?? [];
  const variable = forge.variables(site.host).find((name) => !name.includes('ENTERPRISE'));
  return `Set ${variable} to a token that may open pull requests${tool ? `, or run \`${tool} auth login\`` : ''}.`;
}

function waitIn({ headers = {} }: Refusal): string {
  const reset = Number(headers['x-ratelimit-reset'] ?? headers['ratelimit-reset']) - Date.now() / 1000;
  const seconds = Number(headers['retry-after']) || reset;
  return seconds > 0 ? `in ${Math.ceil(seconds / 60)} min` : 'later';
}

function rootCause(error: unknown): string {
  const { cause, code } = error as NodeJS.ErrnoException;
  return cause instanceof Error ? rootCause(cause) : messageOf(error) || (code ?? '');
}

function explained(error: unknown, location: Location, token: Token): KaizenError {
  const { forge, site, path } = location;
  const failure = (message: string, fix: string) =>
    new KaizenError('forge', redact(message.replaceAll(token.value, '[redacted]')), fix);
  const refusal = forge.refusalIn(error);
  const address = 'If that is not where the forge is, give its address with --forge-url, or its kind with --forge.';
  if (!refusal) {
    const message = `${forge.name} at ${site.href} did not answer as expected: ${oneLine(rootCause(error), 200)}`;
    return failure(message, `Check the network, and try again. ${address}`);
  }
  const { status, headers } = refusal;
  const said = `${status}${refusal.message && `: ${oneLine(refusal.message, 300)}`}`;
  const isLimited = headers?.['x-ratelimit-remaining'] === '0' || /rate limit/i.test(said);
  if (status === 429 || (status === 403 && isLimited))
    return failure(`${forge.name}'s rate limit was reached (${said})`, `Try again ${waitIn(refusal)}.`);
  if (status === 401)
    return failure(
      `${forge.name} refused the token in ${token.source}; it may have expired (${said})`,
      howToLogIn(location),
    );
  if (status === 403)
    return failure(`the token in ${token.source} may not do this in ${path} (${said})`, howToLogIn(location));
  if (status === 404)
    return failure(
      `${forge.name} at ${site.href} finds no pull requests for ${path} (${said})`,
      `Check that the token in ${token.source} may see that repository. ${address}`,
    );
  return failure(
    `${forge.name} refused the request (${said})`,
    status >= 500 ? 'Try again later.' : 'Mend that, and try again.',
  );
}

export async function connect(location: Location): Promise<Client> {
  const token = await tokenFor(location);
  if (!token)
    throw new KaizenError(
      'forge',
      `there is no token for ${location.forge.name} at ${location.site.host}`,
      howToLogIn(location),
    );
  const client = await location.forge.connect(location, token.value);
  const fail = (error: unknown) => Promise.reject(explained(error, location, token));
  return {
    list: (branches) => client.list(branches).catch(fail),
    create: (request) => client.create(request).catch(fail),
    update: (request) => client.update(request).catch(fail),
  };
}
