// What every backend must do. `setUp(script, options)` gives `ask(overrides)` and the scripted API's `requests`.
import { expect, test } from 'vitest';
import { z } from 'zod';

const answer = { title: 'Cache the "lexer" ✓' };

export function testOutcomes(setUp, { readTool, keyName }) {
  test('answers, having sent the role, the brief and the schema', async () => {
    const { ask, requests } = await setUp(() => ({ answer }));
    const reply = await ask();
    expect(reply).toMatchObject({ outcome: 'answered', answer, usage: { input_tokens: 100, output_tokens: 20 } });
    expect(reply.usage.cost_usd).toBeCloseTo((100 * 2 + 20 * 10) / 1e6, 9);
    expect(requests).toHaveLength(1);
    expect(requests[0].system).toContain('The role prompt.');
    expect(requests[0].prompt).toContain('The brief.');
    expect(JSON.stringify(requests[0].body.tools)).toContain('"required":["title"]');
  });

  test('reads before it answers, and counts every step with its cached tokens', async () => {
    const usage = { input: 1000, cached: 900, output: 20 };
    const { ask, requests } = await setUp(({ step }) => (step === 0 ? readTool : { answer, usage }));
    const reply = await ask();
    expect(requests[1].toolResults[0]).toContain('text of a.txt');
    expect(reply).toMatchObject({ outcome: 'answered', usage: { input_tokens: 1100, output_tokens: 40 } });
    expect(reply.usage.cost_usd).toBeCloseTo((200 * 2 + 900 * 0.1 + 40 * 10) / 1e6, 9);
  });

  test('takes a draft-07 schema with optional fields and unions', async () => {
    const edit = z.union([z.object({ content: z.string() }), z.object({ delete: z.literal(true) })]);
    const proposal = z.object({ title: z.string().min(1).optional(), edits: z.array(edit).optional() });
    const given = { edits: [{ delete: true }] };
    const { ask } = await setUp(() => ({ answer: given }));
    expect(await ask({ schema: z.toJSONSchema(proposal, { target: 'draft-7' }) })).toMatchObject({ answer: given });
  });

  test('takes an answer that was written as text', async () => {
    const { ask } = await setUp(() => ({ text: `Here:\n\`\`\`json\n${JSON.stringify(answer)}\n\`\`\`` }));
    expect(await ask()).toMatchObject({ outcome: 'answered', answer });
  });

  test.each([
    ['prose', { text: 'I would cache the lexer.' }, /no JSON answer: I would cache/],
    ['a cut-off answer', { cutOff: '{"title": "a"} and {"ti' }, /cut off/],
    ['endless reading', readTool, /\b30\b/],
  ])('%s is malformed, and is paid for', async (_, scripted, reason) => {
    const { ask, requests } = await setUp(() => scripted);
    expect(await ask()).toMatchObject({
      outcome: 'malformed',
      reason: expect.stringMatching(reason),
      usage: { input_tokens: 100 * requests.length },
    });
  });

  test.each([
    [429, 'limited'],
    [529, 'limited'],
    [500, 'failed'],
  ])('status %i is %s, is not retried, and keeps the usage so far', async (status, outcome) => {
    const { ask, requests } = await setUp(({ step }) => (step === 0 ? readTool : { status }));
    expect(await ask()).toMatchObject({
      outcome,
      reason: expect.stringContaining(String(status)),
      usage: { input_tokens: 100, output_tokens: 20 },
    });
    expect(requests).toHaveLength(2);
  });

  test('a bad key is fatal, and is not repeated in the reason', async () => {
    const { ask } = await setUp(() => ({ status: 401, message: `wrong key ${process.env[keyName]}!` }));
    expect(await ask()).toMatchObject({
      outcome: 'fatal',
      reason: expect.stringContaining('wrong key [key]!'),
      fix: expect.stringContaining(keyName),
    });
  });

  test.each([
    ['an unknown model', { status: 404 }, /--model/],
    ['an empty account', { status: 400, message: 'Your credit balance is too low' }, /credit/],
    [
      "a workspace's limit",
      { status: 400, message: 'You have reached your specified workspace API usage limits.' },
      /spending limit/,
    ],
    [
      'a monthly spending limit, though its status is 429',
      {
        status: 429,
        message: 'You have reached your API usage limits.',
        details: { error_code: 'enforced_spend_limit_reached' },
      },
      /spending limit/,
    ],
  ])('%s is fatal', async (_, scripted, fix) => {
    const { ask } = await setUp(() => scripted);
    expect(await ask()).toMatchObject({ outcome: 'fatal', fix: expect.stringMatching(fix) });
  });

  test('a lost connection fails', async () => {
    const { ask } = await setUp(() => ({ disconnect: true }));
    expect(await ask()).toMatchObject({ outcome: 'failed' });
  });

  test('a hang fails at the timeout', async () => {
    const { ask } = await setUp(() => ({ hang: true }));
    expect(await ask({ timeoutMs: 300 })).toMatchObject({
      outcome: 'failed',
      reason: expect.stringMatching(/timed out/),
    });
  });

  test('rejects with the reason of an abort', async () => {
    const controller = new AbortController();
    const { ask } = await setUp(() => {
      controller.abort(new Error('stopped by the user'));
      return { hang: true };
    });
    await expect(ask({ signal: controller.signal })).rejects.toThrow('stopped by the user');
  });

  test.each([{ maxUsd: 0.001 }, { maxUsd: 0 }, { maxTokens: 500 }])('sends nothing with only %o', async (limit) => {
    const { ask, requests } = await setUp(() => ({ answer }));
    expect(await ask(limit)).toMatchObject({ outcome: 'over_budget', usage: { input_tokens: 0, cost_usd: 0 } });
    expect(requests).toEqual([]);
  });

  test.each([0.05, 0.2, 1])('$%d holds against a model that uses all the output it may', async (maxUsd) => {
    const { ask } = await setUp(({ maxOutputTokens }) => ({
      ...readTool,
      usage: { input: 100, output: maxOutputTokens },
    }));
    const reply = await ask({ maxUsd });
    expect(reply.outcome).toBe('over_budget');
    expect(reply.usage.cost_usd).toBeGreaterThan(maxUsd / 4);
    expect(reply.usage.cost_usd).toBeLessThanOrEqual(maxUsd);
  });

  test('the cost of an unknown model is unknown, until the user gives its price', async () => {
    const unpriced = await setUp(() => ({ answer }));
    expect(unpriced.backend.knowsPrice('local-coder')).toBe(false);
    expect((await unpriced.ask({ model: 'local-coder' })).usage).toMatchObject({
      model: 'local-coder',
      cost_usd: null,
    });
    const priced = await setUp(() => ({ answer }), { prices: { 'local-coder': { input: 1, output: 5 } } });
    expect(priced.backend.knowsPrice('local-coder')).toBe(true);
    expect((await priced.ask({ model: 'local-coder' })).usage.cost_usd).toBeCloseTo(200 / 1e6, 9);
  });
}
