import { createServer } from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { openBackend } from '../../agents/backends/index.js';
import { scriptedApi } from '../support/scripted-api.js';
import { testOutcomes } from './outcomes.js';
import { requestWith, useEnv } from './support.js';

// A request meant for a vendor's own server goes to the scripted one, so that none ever leaves the machine.
const scripted = vi.hoisted(() => ({ url: '' }));
vi.mock('../../agents/backends/http.js', async (original) => {
  const http = await original();
  const modelFetch = () => (url, init) =>
    http.modelFetch(new URL(scripted.url))(url.replace(/^https:\/\/[^/]+/, scripted.url), init);
  return { ...http, modelFetch };
});

const readTool = { tool: 'read', input: { path: 'a.txt' } };
const answer = { title: 'x' };

function setUpFor(name, model, official = false) {
  return async (script, options = {}) => {
    const { url, requests } = await scriptedApi(script);
    scripted.url = url;
    useEnv({ [`${name.toUpperCase()}_API_KEY`]: 'a-key-for-tests' });
    const backend = await openBackend(name, { baseUrl: official ? undefined : url, ...options });
    return { backend, requests, ask: (overrides = {}) => backend.ask(requestWith({ model, ...overrides })) };
  };
}

describe.each([
  { name: 'anthropic', path: '/v1/messages', model: 'sonnet', id: 'claude-sonnet-5-5', official: true },
  { name: 'openai', path: '/v1/responses', model: 'sonnet', id: 'gpt-6.1-sol', official: true },
  { name: 'openai', path: '/v1/chat/completions', model: 'gpt-6.1-sol', id: 'gpt-6.1-sol', official: false },
])('$name at $path', ({ name, path, model, id, official }) => {
  const setUp = setUpFor(name, model, official);
  testOutcomes(setUp, { readTool, keyName: `${name.toUpperCase()}_API_KEY` });

  test('sends the key, the full name of the model and a cap on the output', async () => {
    const { ask, requests } = await setUp(() => ({ answer }));
    await ask();
    expect(requests[0]).toMatchObject({ path, model: id, maxOutputTokens: 32_000 });
    expect(requests[0].tools).toEqual(['read', 'search', 'list', 'answer']);
    expect(requests[0].body.max_tokens === undefined).toBe(name === 'openai');
    expect(JSON.stringify(requests[0].headers)).toContain('a-key-for-tests');
  });

  test('runs each tool, and hands mistakes back to the model', async () => {
    const calls = [
      { tool: 'read', input: { path: 'a.txt', offset: '3', limit: null } },
      { tool: 'search', input: { pattern: 'lex', glob: '*.ts' } },
      { tool: 'list', input: {} },
      { tool: 'read', input: { path: 'gone.txt' } },
      { tool: 'read', input: { file: 'a.txt' } },
      { tool: 'bash', input: { command: 'ls' } },
    ];
    const { ask, requests } = await setUp(({ step }) => calls[step] ?? { answer });
    expect(await ask()).toMatchObject({ outcome: 'answered' });
    expect(requests.at(-1).toolResults).toEqual([
      'text of a.txt {"offset":3}',
      'searched lex in *.ts',
      'listed undefined',
      'Error: gone.txt does not exist\nList the files first.',
      expect.stringMatching(/^Error: .*path/s),
      expect.stringMatching(/no tool bash/),
    ]);
  });

  test('passes on how long to wait', async () => {
    const { ask } = await setUp(() => ({ status: 429, headers: { 'retry-after': '17' } }));
    expect(await ask()).toMatchObject({ outcome: 'limited', retryAfterMs: 17_000 });
  });

  test.each([
    [{ code: 'insufficient_quota' }, 'fatal'],
    [{ code: 'credit_balance_exhausted' }, 'fatal'],
    [{ code: 'project_spend_limit_exceeded' }, 'fatal'],
    [{ details: { error_code: 'enforced_spend_limit_reached' } }, 'fatal'],
    [{ details: { raw: JSON.stringify({ error: { code: 'credit_balance_exhausted' } }) } }, 'fatal'],
    [{ code: 'rate_limit_exceeded' }, 'limited'],
    [{ message: 'You exceeded your current quota. Please retry in 12s.' }, 'limited'],
  ])('a 429 with %j is %s', async (error, outcome) => {
    const { ask } = await setUp(() => ({ status: 429, ...error }));
    expect(await ask()).toMatchObject({ outcome });
  });

  test('asks for the answer before the tokens run out', async () => {
    const { ask } = await setUp(({ prompt, step }) => ({
      ...(prompt.includes('Call answer now') ? { answer } : readTool),
      usage: { input: 2000 + 200 * step, output: 100 },
    }));
    const { outcome, usage } = await ask({ maxTokens: 20_000 });
    expect(outcome).toBe('answered');
    expect(usage.input_tokens + usage.output_tokens).toBeGreaterThan(10_000);
    expect(usage.input_tokens + usage.output_tokens).toBeLessThanOrEqual(20_000);
  });

  test('an answer that the budget cut off is over budget', async () => {
    const { ask } = await setUp(({ maxOutputTokens }) => ({
      cutOff: '{',
      usage: { input: 9, output: maxOutputTokens },
    }));
    expect(await ask({ maxUsd: 0.03 })).toMatchObject({ outcome: 'over_budget' });
  });
});

describe('a local server', () => {
  const setUp = setUpFor('openai', 'local-coder');

  test.each(['anthropic', 'openai'])('%s needs no key, and takes the URL with or without /v1', async (name) => {
    const { url } = await scriptedApi(() => ({ answer }));
    scripted.url = url;
    for (const baseUrl of [url, `${url}/`, `${url}/v1/`]) {
      const backend = await openBackend(name, { baseUrl });
      expect(await backend.check(['local-coder'])).toBeUndefined();
      expect(await backend.ask(requestWith({ model: 'local-coder' }))).toMatchObject({ outcome: 'answered' });
    }
  });

  test('a model without tools and with a low output limit is asked in plain words', async () => {
    const { ask, requests } = await setUp(({ tools, maxOutputTokens }) => {
      if (tools.length > 0) return { status: 400, message: 'local-coder does not support tools' };
      return maxOutputTokens > 8192 ? { status: 400, message: 'max_tokens is too large' } : { answer };
    });
    expect(await ask()).toMatchObject({ outcome: 'answered', answer });
    expect(requests.at(-1).system).toContain('"required":["title"]');
  });

  test('broken arguments are malformed', async () => {
    const { ask } = await setUp(() => ({ tool: 'answer', input: '{"title": ' }));
    expect(await ask()).toMatchObject({ outcome: 'malformed', reason: 'the answer was not valid JSON' });
  });

  test('a token limit holds when the server reports no usage', async () => {
    const { ask, requests } = await setUp(() => ({ ...readTool, usage: { input: 0, output: 0 } }));
    expect(await ask({ maxTokens: 10_000 })).toMatchObject({ outcome: 'over_budget' });
    expect(requests.length).toBeLessThan(5);
  });

  test('an alias asks for --model', async () => {
    const { backend, ask, requests } = await setUp(() => ({ answer }));
    expect((await backend.check(['local-coder', 'opus'])).fix).toContain('--model');
    expect(await ask({ model: 'opus' })).toMatchObject({ outcome: 'fatal' });
    expect(requests).toEqual([]);
  });

  test('a server that is not running is found by the check', async () => {
    const server = createServer();
    await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
    const baseUrl = `http://127.0.0.1:${server.address().port}`;
    await new Promise((closed) => server.close(closed));
    const backend = await openBackend('openai', { baseUrl });
    expect((await backend.check(['local-coder'])).reason).toBe(`nothing listens at ${baseUrl}/v1`);
  });
});

test.each(['anthropic', 'openai'])('%s names a missing or broken key', async (name) => {
  const keyName = `${name.toUpperCase()}_API_KEY`;
  expect((await (await openBackend(name, {})).check(['sonnet'])).reason).toBe(`${keyName} is not set`);
  useEnv({ [keyName]: 'two\nlines' });
  expect((await (await openBackend(name, {})).check(['sonnet'])).reason).toContain('characters');
});

test.each(['localhost:11434', 'nonsense', 'http://me:hunter2@127.0.0.1', 'http://127.0.0.1?key=hunter2'])(
  'the base URL %s is bad usage',
  async (baseUrl) => {
    const error = await openBackend('openai', { baseUrl }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'usage', message: expect.not.stringContaining('hunter2') });
  },
);
