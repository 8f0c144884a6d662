import { connect } from 'node:net';
import { Agent, EnvHttpProxyAgent, fetch as undiciFetch } from 'undici';
import { errnoOf } from '../../engine/errors.js';

const isLoopback = ({ hostname }: URL) => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

/**
 * Node's own fetch ignores HTTPS_PROXY, and gives up on a reply after five minutes, which a local model can need.
 * Each call has its own timeout.
 */
export function dispatcherFor(url: URL) {
  const options = { headersTimeout: 0, bodyTimeout: 0 };
  return isLoopback(url) ? new Agent(options) : new EnvHttpProxyAgent(options);
}

export function modelFetch(url: URL): typeof fetch {
  const dispatcher = dispatcherFor(url);
  const send: typeof undiciFetch = (input, init) => undiciFetch(input, { ...init, dispatcher });
  return send as unknown as typeof fetch;
}

/** Whether `url` is on this machine and nothing listens there. */
export function isDownLocally(url: URL): Promise<boolean> {
  if (!isLoopback(url)) return Promise.resolve(false);
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  return new Promise((resolve) => {
    const socket = connect({ host: url.hostname.replace(/[[\]]/g, ''), port, timeout: 2000 });
    const settle = (error?: Error) => {
      socket.destroy();
      resolve(errnoOf(error) === 'ECONNREFUSED');
    };
    socket.once('connect', settle).once('timeout', settle).once('error', settle);
  });
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** From `Retry-After` in seconds or as a date, or else from OpenAI's resets, which look like `1m30.5s`. */
export function retryAfterMs(headers: Record<string, string> = {}, now = Date.now()): number | undefined {
  const after = headers['retry-after'] ?? '';
  const resets = ['requests', 'tokens'].flatMap((kind) => {
    const parts = [...(headers[`x-ratelimit-reset-${kind}`] ?? '').matchAll(/([\d.]+)(ms|s|m|h)/g)];
    const ms = parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0);
    return parts.length > 0 ? [ms] : [];
  });
  const wait = [
    Number.parseFloat(headers['retry-after-ms'] ?? ''),
    /^[\d.]+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - now,
    Math.max(...resets),
  ].find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}
