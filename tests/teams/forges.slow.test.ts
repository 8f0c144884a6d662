// GitHub and GitLab cannot run here, so their real clients talk to stand-ins on loopback.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import Ajv from 'ajv';
import { expect, onTestFinished, test } from 'vitest';
import { connect, locate } from '../../wiring/requests/connection.js';
import { packageRoot } from '../support/project.js';

const DESCRIPTION = join(packageRoot, 'node_modules/.cache/github-api/description.json');

/** `answer` gives the status, the body and perhaps headers. */
async function standIn(forge: string, answer) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1');
    const body = await text(request);
    const call = {
      method: request.method,
      path: url.pathname,
      query: Object.fromEntries(url.searchParams),
      body: body && JSON.parse(body),
    };
    seen.push(call);
    const [status, reply, headers] =
      request.headers.authorization === 'Bearer a-token-1' ? answer(call) : [401, { message: 'Bad credentials' }];
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(reply));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const stop = () => void server.close().closeAllConnections();
  onTestFinished(stop);
  const client = (path: string, token = 'a-token-1') => {
    Object.assign(process.env, { GH_TOKEN: token, GITLAB_TOKEN: token, GITEA_TOKEN: token });
    return connect(locate([`http://127.0.0.1:${port}/${path}.git`], { forge }));
  };
  return { seen, client, stop };
}

const NEW = { title: 'A title', body: 'A body', branch: 'kaizen/run', base: 'main', draft: true };

test.skipIf(!existsSync(DESCRIPTION))(
  'GitHub: calls and replies are those of its description (skipped before scripts/fetch-github-api.mjs)',
  async () => {
    const api = JSON.parse(readFileSync(DESCRIPTION, 'utf8'));
    const resolved = (part) =>
      part.$ref
        ? part.$ref
            .split('/')
            .slice(1)
            .reduce((at, key) => at[key], api)
        : part;
    const { seen, client } = await standIn('github', ({ method, path, query, body }) => {
      const route = path.replace('/api/v3/repos/team/app', '/repos/{owner}/{repo}').replace(/\d+$/, '{pull_number}');
      const { parameters, requestBody, responses } = api.paths[route][method.toLowerCase()];
      const inQuery = parameters.map(resolved).filter((parameter) => parameter.in === 'query');
      const schema = requestBody?.content['application/json'].schema ?? {
        properties: Object.fromEntries(inQuery.map(({ name, schema }) => [name, schema])),
      };
      const ajv = new Ajv({ strict: false, validateFormats: false });
      if (!ajv.validate({ ...schema, additionalProperties: false }, body || query))
        return [422, { message: ajv.errorsText() }];
      const status = Object.keys(responses)[0];
      return [Number(status), resolved(responses[status].content['application/json'].examples.default).value];
    });
    const github = await client('team/app');
    const example = {
      number: 1347,
      state: 'open',
      branch: 'new-topic',
      base: 'master',
      head: expect.stringMatching(/^\w{40}$/),
    };
    expect(await github.list([NEW.branch])).toMatchObject([example]);
    const created = await github.create(NEW);
    expect(created).toMatchObject({ ...example, url: expect.stringMatching(/\/pull\/1347$/) });
    await github.update({ ...created, body: 'Another' });
    expect(seen).toMatchObject([
      { method: 'GET', query: { head: 'team:kaizen/run', state: 'all' } },
      { method: 'POST', body: { head: 'kaizen/run', base: 'main', draft: true } },
      { method: 'PATCH', path: '/api/v3/repos/team/app/pulls/1347', body: { body: 'Another' } },
    ]);
    await expect(github.create({ ...NEW, title: 7 }), 'the stand-in does refuse').rejects.toThrow(
      'title must be string',
    );
  },
);

test("GitLab: a subgroup's project, a draft by its title, and no fork's request", async () => {
  const merge = {
    iid: 5,
    web_url: 'http://127.0.0.1/5',
    state: 'opened',
    sha: 'abc',
    source_project_id: 1,
    target_project_id: 1,
  };
  const { seen, client } = await standIn('gitlab', ({ method, body }) => {
    const listed = { ...merge, title: 'Old', description: null, source_branch: NEW.branch, target_branch: 'main' };
    const all = [
      { ...listed, state: 'merged' },
      { ...listed, state: 'closed' },
      { ...listed, source_project_id: 2 },
    ];
    return method === 'GET' ? [200, all] : [method === 'POST' ? 201 : 200, { ...listed, ...body }];
  });
  const gitlab = await client('group/sub/app');
  expect((await gitlab.list([NEW.branch])).map(({ state }) => state)).toEqual(['merged', 'closed']);
  const created = await gitlab.create(NEW);
  expect(created).toEqual({ ...NEW, number: 5, url: merge.web_url, state: 'open', head: 'abc' });
  await gitlab.update({ ...created, title: 'Another' });
  const path = '/api/v4/projects/group%2Fsub%2Fapp/merge_requests';
  const fields = { description: 'A body', target_branch: 'main' };
  expect(seen).toEqual([
    { method: 'GET', path, query: { source_branch: NEW.branch }, body: '' },
    { method: 'POST', path, query: {}, body: { ...fields, title: 'Draft: A title', source_branch: NEW.branch } },
    { method: 'PUT', path: `${path}/5`, query: {}, body: { ...fields, title: 'Draft: Another' } },
  ]);
});

test.each(['github', 'gitlab', 'gitea'])(
  '%s: an expired token, a rate limit and no network are told apart',
  async (forge) => {
    const limited =
      forge === 'github'
        ? [403, { message: 'Slow down' }, { 'x-ratelimit-remaining': '0', 'retry-after': '120' }]
        : [429, {}];
    const { client, stop } = await standIn(forge, () => limited);
    const failure = async (token?: string) =>
      (await client('team/app', token)).list(['x']).catch(({ code, message, fix }) => `${code}: ${message} ${fix}`);
    expect(await failure('an-old-token')).toMatch(/^forge: .*may have expired.*Set \w+_TOKEN/);
    expect(await failure()).toMatch(forge === 'github' ? /rate limit.*in 2 min/ : /rate limit.*later/);
    stop();
    expect(await failure()).toMatch(/did not answer.*Check the network/);
  },
);
