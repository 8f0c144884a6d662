import { fork } from 'node:child_process';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { type Handler, Hono, type MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { etag } from 'hono/etag';
import { secureHeaders } from 'hono/secure-headers';
import { z } from 'zod';
import { errnoOf, explain, KaizenError } from '../engine/errors.js';
import { sha256 } from '../engine/system/files.js';
import { packageRoot } from '../engine/system/package.js';
import { ACTIONS, FORGES, type Forge } from '../pages/data.js';
import { documentOf } from '../pages/document.js';
import type { FleetStatus } from '../pages/fleet-data.js';
import { Pages } from '../pages/index.js';
import { openHistory, pickRun } from '../wiring/history.js';
import type { ActionRequest, ActionResult } from './worker.js';

const HOST = '127.0.0.1';
const USUAL_PORT = 4747;

const actionSchema = z.object({
  run: z.string().min(1),
  /** `run` is named as in the view of all projects. */
  all: z.boolean().optional(),
  action: z.enum(ACTIONS),
  task_id: z.string().optional(),
  note: z.string().max(4000).optional(),
  release: z.boolean().optional(),
  pick: z.array(z.number().int().positive()).min(1).optional(),
  force: z.boolean().optional(),
  forge: z.enum(Object.keys(FORGES) as Forge[]).optional(),
  draft: z.boolean().optional(),
});

/** Any port, so that the dashboard also works through a forwarded one. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

const refusal = (message: string, fix: string) => ({ error: { code: 'forbidden', message, fix } });
const OPEN_THE_LINK = 'Open the link that `kaizen dashboard` printed.';

/** Refuses requests from other sites: DNS rebinding shows in the Host header, and another site's page in Origin. */
const ownPagesOnly: MiddlewareHandler = async (c, next) => {
  const [host = '', origin] = [c.req.header('host'), c.req.header('origin')];
  if (!LOOPBACK.test(host)) return c.json(refusal('the dashboard answers only to localhost', OPEN_THE_LINK), 403);
  if (origin !== undefined && origin !== `http://${host}`)
    return c.json(refusal('the dashboard answers only its own page', OPEN_THE_LINK), 403);
  await next();
};

function requireToken(token: string, what: string): MiddlewareHandler {
  const digest = (text: string) => Buffer.from(sha256(text));
  return async (c, next) => {
    if (!timingSafeEqual(digest(c.req.header('authorization') ?? ''), digest(`Bearer ${token}`)))
      return c.json(refusal(`${what} this dashboard's token`, OPEN_THE_LINK), 401);
    await next();
  };
}

/**
 * Carries out an action in a separate process, so that the run neither slows the dashboard nor ends with it. Resolves
 * with a message for the person as soon as the action has taken effect.
 */
function runAction(request: ActionRequest): Promise<string> {
  const worker = fork(join(packageRoot, 'dist/dashboard/worker.js'), [], {
    detached: true,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  worker.unref();
  return new Promise((resolve, reject) => {
    const fix = '`kaizen status` shows where the run is.';
    worker.on('error', reject).send(request);
    worker.once('disconnect', () => reject(new KaizenError('system', `the process for "${request.action}" died`, fix)));
    worker.once('message', (report: ActionResult) => {
      if ('done' in report) resolve(report.done);
      else reject(new KaizenError(report.code, report.message, report.fix));
    });
  });
}

interface Options {
  port?: number;
  /** The link opens on all projects. */
  all?: boolean;
  /** Absent where no queue is configured. */
  readFleet?: () => Promise<FleetStatus>;
}

function appFor(project: string, token: string, readFleet: Options['readFleet']): Hono {
  const [app, page] = [new Hono(), documentOf()];
  const servePages = (all: boolean): Handler => {
    const pages = new Pages();
    return async (c) => {
      const { profile, run, fleet } = c.req.query();
      const data = await pages.of(await openHistory(project, all), { profile, run });
      return c.json({ ...data, fleet: readFleet && (all && fleet ? await readFleet() : true) });
    };
  };
  app.use(secureHeaders({ xFrameOptions: 'DENY', strictTransportSecurity: false }), ownPagesOnly, (c, next) => {
    c.header('Cache-Control', 'no-store');
    return next();
  });
  app.get('/', (c) => c.html(page));
  app.get('/api/page', etag(), servePages(false));
  // It shows the source code of projects that the person did not choose to serve.
  app.get('/api/all', requireToken(token, 'the view of all projects needs'), etag(), servePages(true));
  const onError = () => {
    throw new KaizenError('usage', 'the request is too large', 'Shorten the note.');
  };
  app.post('/api/action', requireToken(token, 'actions need'), bodyLimit({ maxSize: 64_000, onError }), async (c) => {
    const { data, error } = actionSchema.safeParse(await c.req.json().catch(() => undefined));
    if (!data) throw new KaizenError('usage', z.prettifyError(error), 'Send {run, action} as JSON.');
    const { trail } = pickRun(await openHistory(project, data.all), data.run);
    return c.json({ done: await runAction({ ...data, trail }) });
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
export async function serveDashboard(project: string, { port, all, readFleet }: Options) {
  const token = randomBytes(24).toString('base64url');
  const server = createServer(
    getRequestListener(appFor(project, token, readFleet).fetch, { overrideGlobalObjects: false }),
  );
  await listen(server, port);
  const taken = (server.address() as AddressInfo).port;
  const close = () => server.close().closeAllConnections();
  return { url: `http://${HOST}:${taken}/#token=${token}${all ? '/all' : ''}`, port: taken, token, close };
}
