// Servers that speak chat completions, each with a way of its own.
import { describe, expect, test } from 'vitest';
import { sizeInRefusal } from '../../agents/backends/context.js';
import { openBackend } from '../../agents/backends/index.js';
import { scriptedApi } from '../support/scripted-api.js';
import { requestWith } from './support.js';

const answer = { title: 'x' };
const readTool = { tool: 'read', input: { path: 'a.txt' } };

async function serve(script, pages = {}) {
  const { url, requests } = await scriptedApi(script, pages);
  const backend = await openBackend('openai', { baseUrl: url });
  return { requests, ask: (overrides = {}) => backend.ask(requestWith({ model: 'coder', ...overrides })) };
}

const calling = (name, input, more = {}) => ({
  choices: [
    {
      message: {
        tool_calls: [{ id: 'a', type: 'function', function: { name, arguments: JSON.stringify(input) }, ...more }],
      },
      finish_reason: 'tool_calls',
    },
  ],
});

describe('vLLM', () => {
  const vllm = (size, bytesAToken, script) => (request) => {
    const input = Math.ceil(JSON.stringify(request.body).length / bytesAToken);
    if (input + request.maxOutputTokens <= size) return { ...script(request), usage: { input, output: 20 } };
    const message = `This model's maximum context length is ${size} tokens. However, you requested ${request.maxOutputTokens} output tokens and your prompt contains at least ${size + 1 - request.maxOutputTokens} input tokens.`;
    return { status: 400, message };
  };
  const prompt = 'A brief. '.repeat(1000);

  test.each([
    [32_768, 4],
    [32_768, 1.7],
    [8192, 3],
  ])('with %i tokens of %d bytes, a model that reads all it may still answers', async (size, bytesAToken) => {
    const reader = { ...requestWith().reader, read: async () => 'some code\n'.repeat(3000) };
    const greedy = (request) => (request.prompt.includes('Call answer now') ? { answer } : readTool);
    const { ask, requests } = await serve(vllm(size, bytesAToken, greedy));
    expect(await ask({ prompt, reader })).toMatchObject({ outcome: 'answered', answer });
    expect(requests.at(-1).toolResults[0]).toContain('some code');
  });

  test('the size is learned once', async () => {
    const { ask, requests } = await serve(vllm(32_768, 4, () => ({ answer })));
    await ask({ prompt });
    await ask({ prompt });
    expect(requests.map(({ maxOutputTokens }) => maxOutputTokens < 32_000)).toEqual([false, true, true]);
    expect(requests[2].maxOutputTokens).toBeGreaterThan(16_000);
  });

  test('a brief that cannot fit says so, with the fix', async () => {
    const { ask } = await serve(vllm(2048, 4, () => ({ answer })));
    const fix = expect.stringContaining('--max-model-len');
    expect(await ask({ prompt })).toMatchObject({ outcome: 'fatal', reason: expect.stringContaining('2048'), fix });
  });

  test.each([
    "'max_tokens' is too large: 32000. This model's maximum context length is 16384 tokens and your request has 900",
    'max_tokens=32000 cannot be greater than max_model_len=max_total_tokens=16384.',
    "Requested token count exceeds the model's maximum context length of 16384 tokens.",
    'request (20000 tokens) exceeds the available context size (16384 tokens)',
    'input length and `max_tokens` exceed context limit: 900 + 32000 > 16384',
  ])('the size is read from %j', (said) => expect(sizeInRefusal(said)).toBe(16_384));
});

test('Gemini gets the signature of its thoughts back', async () => {
  const extra_content = { google: { thought_signature: 'c2lnbmVk' } };
  const { ask, requests } = await serve(({ step }) =>
    step === 0 ? { body: calling('read', { path: 'a.txt' }, { extra_content }) } : { answer },
  );
  expect(await ask()).toMatchObject({ outcome: 'answered' });
  expect(requests[1].body.messages.find(({ role }) => role === 'assistant').tool_calls).toMatchObject([
    { extra_content },
  ]);
});

test.each([
  [4096, { outcome: 'fatal', fix: expect.stringContaining('OLLAMA_CONTEXT_LENGTH') }],
  [64_000, { outcome: 'answered', answer }],
])('Ollama, which cuts a long brief without a word, with a context of %i', async (context_length, expected) => {
  const body = { ...calling('answer', answer), system_fingerprint: 'fp_ollama', usage: { prompt_tokens: 2048 } };
  const { ask } = await serve(() => ({ body }), { '/api/ps': { models: [{ name: 'coder:latest', context_length }] } });
  const prompt = 'A brief. '.repeat(2500);
  expect(await ask({ prompt })).toMatchObject(expected);
  expect(await ask({ prompt })).toMatchObject(expected);
});
