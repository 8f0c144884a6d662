import { request } from 'node:http';
import { basename } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { noteProject } from '../../wiring/projects.js';
import { withRuns } from '../history/original.js';
import { agentDoing, scoreProject, setScore, until } from '../support/project.js';
import { dashboardOf } from './support.js';

const project = scoreProject({ autonomy: 'supervised', iteration_budget: 1 });
let [dashboard, approval] = [];

beforeAll(async () => {
  const { json } = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(80)), '--json');
  approval = { run: json.run_id, action: 'approve', task_id: json.waiting_for.task_id };
  dashboard = await dashboardOf(project);
});
afterAll(() => dashboard.stop());

/** Always to our own server; unlike fetch, this can send any Host header. */
function ask(path, headers = {}, body = undefined) {
  return new Promise((resolve, reject) => {
    const method = body === undefined ? 'GET' : 'POST';
    const sent = request({ host: '127.0.0.1', port: dashboard.port, path, method, headers }, async (response) => {
      resolve({ status: response.statusCode, headers: response.headers, text: (await response.toArray()).join('') });
    });
    sent.on('error', reject).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
}

const withToken = (headers = {}) => ({ authorization: `Bearer ${dashboard.token}`, ...headers });
const status = () => project.trail().json('summary.json').status;

it('serves a page that holds no token and cannot be framed', async () => {
  const { status, text, headers } = await ask('/');
  expect([status, headers['x-frame-options']]).toEqual([200, 'DENY']);
  expect(text + (await ask('/api/page')).text).not.toContain(dashboard.token);
});

it('refuses an action without the token', async () => {
  for (const headers of [{}, { authorization: 'Bearer ' }, { authorization: `Bearer ${dashboard.token}x` }])
    expect((await ask('/api/action', headers, approval)).status).toBe(401);
  expect(status()).toBe('paused');
});

it('shows other projects only with the token', async () => {
  const other = withRuns([100, 90]);
  noteProject(other.root);
  const run = `run=${basename(other.root)}:2026-03-01-speed-001`;
  for (const query of ['', run]) {
    expect((await ask(`/api/all?${query}`)).status).toBe(401);
    expect((await ask(`/api/page?all=true&${query}`)).text).not.toContain(other.root);
    expect((await ask(`/api/all?${query}`, withToken())).text).toContain(other.root);
  }
});

it('refuses another Host or Origin, even with the token', async () => {
  const hosts = ['other.test', `localhost.other.test:${dashboard.port}`, '127.0.0.1.other.test'];
  const origins = ['http://other.test', 'null', 'http://127.0.0.1:1'];
  for (const headers of [...hosts.map((host) => ({ host })), ...origins.map((origin) => ({ origin }))]) {
    expect((await ask('/api/page', headers)).status).toBe(403);
    expect((await ask('/api/action', withToken(headers), approval)).status).toBe(403);
  }
  expect((await ask('/api/page', { host: 'localhost:9000', origin: 'http://localhost:9000' })).status).toBe(200);
  expect(status()).toBe('paused');
});

it('says what is wrong with a request', async () => {
  const bodies = ['{', { ...approval, action: 'delete' }, { ...approval, run: '../..' }, 'x'.repeat(70_000)];
  for (const body of bodies) {
    const { status, text } = await ask('/api/action', withToken({ connection: 'close' }), body);
    expect([status, JSON.parse(text).error.code]).toEqual([400, 'usage']);
  }
  expect((await ask('/api/page?run=nothing')).text).toContain('there is no run');
});

it('sends a page again only when it changed', async () => {
  const { headers } = await ask('/api/page');
  expect((await ask('/api/page', { 'if-none-match': headers.etag })).status).toBe(304);
});

it('does not take an answer to another question', async () => {
  expect(await ask('/api/action', withToken(), { ...approval, task_id: 'approve-99' })).toMatchObject({
    status: 409,
    text: expect.stringContaining('no longer open'),
  });
  expect(status()).toBe('paused');
});

it('explains a port that is taken, or is none', async () => {
  const tries = [dashboard.port, 'eighty'].map((port) => project.kaizen('dashboard', '--port', port));
  expect(await Promise.all(tries)).toMatchObject([
    { code: 2, stderr: expect.stringContaining('is in use') },
    { code: 2, stderr: expect.stringContaining('is not a port') },
  ]);
});

it('takes one of two approvals, and the run goes on after the dashboard has ended', async () => {
  const replies = await Promise.all([1, 2].map(() => ask('/api/action', withToken(), approval)));
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
  expect((await dashboard.stop()).code).toBe(0);
  await until(() => status() === 'done');
  expect(project.git('show', `kaizen/${approval.run}:src/value`)).toBe('80');
});
