import { timingSafeEqual } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { sha256 } from '../engine/system/files.js';

/** Any port, so that the dashboard also works through a forwarded one. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

const refusal = (message: string, fix: string) => ({ error: { code: 'forbidden', message, fix } });
const OPEN_THE_LINK = 'Open the link that `kaizen dashboard` printed.';

/** A site that points its own name at this machine gives that name as Host; a page of another site gives its Origin. */
export const ownPagesOnly: MiddlewareHandler = async (c, next) => {
  const [host = '', origin] = [c.req.header('host'), c.req.header('origin')];
  if (!LOOPBACK.test(host)) return c.json(refusal('the dashboard answers only to localhost', OPEN_THE_LINK), 403);
  if (origin !== undefined && origin !== `http://${host}`)
    return c.json(refusal('the dashboard answers only its own page', OPEN_THE_LINK), 403);
  await next();
};

export function holdersOf(token: string): MiddlewareHandler {
  const digest = (text: string) => Buffer.from(sha256(text));
  return async (c, next) => {
    if (!timingSafeEqual(digest(c.req.header('authorization') ?? ''), digest(`Bearer ${token}`)))
      return c.json(refusal("actions need this dashboard's token", OPEN_THE_LINK), 401);
    await next();
  };
}
