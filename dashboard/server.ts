import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { etag } from 'hono/etag';
import { secureHeaders } from 'hono/secure-headers';
import { z } from 'zod';
import { errnoOf, explain, KaizenError } from '../engine/errors.js';
import { pickRun } from '../engine/trail/history/history.js';
import { openHistory } from '../wiring/history.js';
import { holdersOf, ownPagesOnly } from './access.js';
import { act } from './act.js';
import { ACTIONS } from './data.js';
import { documentOf } from './document.js';
import { Pages } from './pages.js';

const HOST = '127.0.0.1';
const USUAL_PORT = 4747;

const orderSchema = z.object({
  run: z.string().min(1),
  action: z.enum(ACTIONS),
  task_id: z.string().optional(),
  note: z.string().max(4000).optional(),
  release: z.boolean().optional(),
});

function appFor(project: string, token: string): Hono {
  const [app, pages, page] = [new Hono(), new Pages(), documentOf()];
  app.use(secureHeaders({ xFrameOptions: 'DENY', strictTransportSecurity: false }), ownPagesOnly, (c, next) => {
    c.header('Cache-Control', 'no-store');
    return next();
  });
  app.get('/', (c) => c.html(page));
  app.get('/api/page', etag(), async (c) => {
    const { profile, run } = c.req.query();
    return c.json(await pages.of(await openHistory(project), { profile, run }));
  });
  const onError = () => {
    throw new KaizenError('usage', 'the request is too large', 'Shorten the note.');
  };
  app.post('/api/action', holdersOf(token), bodyLimit({ maxSize: 64_000, onError }), async (c) => {
    const { data, error } = orderSchema.safeParse(await c.req.json().catch(() => undefined));
    if (!data) throw new KaizenError('usage', z.prettifyError(error), 'Send {run, action} as JSON.');
    const { trail } = pickRun(await openHistory(project), data.run);
    return c.json({ done: await act({ ...data, trail }) });
  });
  app.onError((thrown, c) => {
    const { code, message, fix } = explain(thrown);
    return c.json({ error: { code, message, fix } }, code === 'usage' ? 400 : code === 'system' ? 500 : 409);
  });
  return app;
}

async function listen(server: Server, port: number | undefined): Promise<void> {
  try {
    await once(server.listen(port ?? USUAL_PORT, HOST), 'listening');
  } catch (error) {
    if (port === undefined) return listen(server, 0);
    const problem = errnoOf(error) === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${errnoOf(error)})`;
    throw new KaizenError('usage', `port ${port} ${problem}`, 'Name another, or leave --port out for a free one.');
  }
}

/** Serves a project's dashboard on loopback. The token is in the link's fragment, which browsers send to no one. */
export async function serveDashboard(project: string, port?: number) {
  const token = randomBytes(24).toString('base64url');
  const server = createServer(getRequestListener(appFor(project, token).fetch, { overrideGlobalObjects: false }));
  await listen(server, port);
  const taken = (server.address() as AddressInfo).port;
  const close = () => server.close().closeAllConnections();
  return { url: `http://${HOST}:${taken}/#token=${token}`, port: taken, token, close };
}
