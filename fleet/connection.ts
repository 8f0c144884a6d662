import { isIP } from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import { KaizenError, messageOf } from '../engine/errors.js';

export interface Address {
  /** Without the login. No message holds more of the URL than this. */
  shown: string;
  options: Pick<RedisOptions, 'host' | 'port' | 'db' | 'username' | 'password' | 'tls'>;
}

const CONNECT_MS = 4000;
const ANSWER_MS = 30_000;
const RECONNECT_MS = 500;
const IS_REFUSED = /^(WRONGPASS|NOAUTH|NOPERM)|\bAUTH\b|DB index/;

export function parseAddress(text: string): Address {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(text.trim());
    const [, tls] = /^(?:redis|valkey)(s?):$/.exec(protocol) ?? [];
    if (tls === undefined || !hostname || search || hash || !/^(\/\d*)?$/.test(pathname)) throw new Error();
    const host = hostname.replace(/^\[|\]$/g, '');
    // As for valkey-cli, a login of one word is the password.
    const login = password ? { username, password } : { username: '', password: username };
    return {
      shown: `${protocol}//${hostname}:${port || 6379}${pathname.replace(/^\/$/, '')}`,
      options: {
        host,
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(login.username) || undefined,
        password: decodeURIComponent(login.password) || undefined,
        tls: tls ? { servername: isIP(host) ? undefined : host } : undefined,
      },
    };
  } catch {
    const fix =
      'Write it as redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS. In a password, write / as %2F, # as %23, ? as %3F and % as %25.';
    throw new KaizenError('usage', "the queue's URL cannot be read", fix);
  }
}

function failure({ shown, options: { password } }: Address, cause: unknown): KaizenError {
  const said = messageOf(cause) || String((cause as NodeJS.ErrnoException).code);
  // A server that does not know a command repeats its arguments.
  const why =
    password && said.includes(password) && said.includes('unknown command') ? 'it is not Valkey or Redis' : said;
  if (IS_REFUSED.test(why))
    return new KaizenError(
      'usage',
      `the queue at ${shown} refused the login: ${why}`,
      'Correct its URL: redis://USER:PASSWORD@HOST:PORT/DB.',
    );
  if (/certificate/i.test(why))
    return new KaizenError(
      'usage',
      `the queue at ${shown} is not trusted: ${why}`,
      "Name your own authority's certificate in NODE_EXTRA_CA_CERTS.",
    );
  const fix = 'Start its server, or correct --queue or KAIZEN_QUEUE. A server with TLS needs rediss://.';
  return new KaizenError('system', `the queue at ${shown} does not answer (${why})`, fix);
}

/** Fails within seconds. With `onChange`, the connection then outlasts the server: commands wait until that is back. */
export async function connect(address: Address, onChange?: (text: string) => void): Promise<Redis> {
  let [wasUp, isUp] = [false, false];
  const redis = new Redis({
    ...address.options,
    connectTimeout: CONNECT_MS,
    maxRetriesPerRequest: null,
    commandTimeout: onChange ? undefined : ANSWER_MS,
    retryStrategy: () => (onChange && wasUp ? RECONNECT_MS : null),
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no reply in ${CONNECT_MS / 1000} s`)), CONNECT_MS);
      redis
        .once('ready', resolve)
        .on('error', reject)
        .once('end', () => reject(new Error('it closed the connection')));
    });
  } catch (cause) {
    redis.disconnect();
    throw failure(address, cause);
  } finally {
    clearTimeout(timer);
  }
  [wasUp, isUp] = [true, true];
  const note = (now: boolean, text: string) => () => {
    if (isUp !== now) onChange?.(`The queue at ${address.shown} ${text}.`);
    isUp = now;
  };
  // Each of BullMQ's queues listens too.
  redis.setMaxListeners(0);
  return redis.on('ready', note(true, 'is back')).on('reconnecting', note(false, 'is down; waiting for it'));
}
