import fc from 'fast-check';
import { expect, test } from 'vitest';
import { retryAfterMs } from '../../agents/backends/http.js';
import { Meter } from '../../agents/backends/meter.js';
import { answerInText } from '../../agents/backends/outcomes.js';
import { listPricing } from '../../agents/backends/prices.js';
import { loadRole } from '../../agents/roles.js';

const seeded = { seed: 4, numRuns: 200 };

test.each([
  ['measurer', 'sonnet'],
  ['analyzer', 'sonnet'],
  ['proposer', 'sonnet'],
  ['reviewer', 'opus'],
])('the %s runs on %s and is warned of project text', (role, model) => {
  expect(loadRole(role)).toEqual({ model, prompt: expect.stringMatching(/^You .*<data …>/s) });
});

test('any object is found again, however a model wraps it', () => {
  const wrappers = [
    (json) => json,
    (json) => `My answer: ${json} Done.`,
    (json) => `Given {a, b}:\n\`\`\`json\n${json}\n\`\`\`\n`,
    (json) => `<think>maybe {"no": 1}</think>\n${json}`,
    (json) => `{"name": "answer", "arguments": ${json}}`,
  ];
  const objects = fc.dictionary(fc.string(), fc.oneof(fc.jsonValue(), fc.constant('```js\n}\n```')));
  const property = fc.property(objects, fc.constantFrom(...wrappers), (object, wrap) => {
    const json = JSON.stringify(object, null, 1);
    expect(answerInText(wrap(json))).toEqual({ outcome: 'answered', answer: JSON.parse(json) });
  });
  fc.assert(property, seeded);
});

test.each(['', '[1]', '{"edits": [{"path": "a"}', '} {'])('%j is no answer', (text) => {
  expect(answerInText(text).outcome).toBe('malformed');
});

test('steps that keep to the room never pass a limit, also across price tiers', () => {
  const steps = fc.array(fc.integer({ min: 1, max: 300_000 }), { maxLength: 6 });
  const limits = fc.record({ maxUsd: fc.nat(3000).map((mills) => mills / 1000), maxTokens: fc.nat(900_000) });
  const property = fc.property(fc.constantFrom('haiku', 'opus'), limits, steps, (model, limit, inputs) => {
    const meter = new Meter(model, listPricing('anthropic', model), limit);
    for (const input of inputs) {
      const output = meter.room(input);
      if (output > 0) meter.add({ input, output, cacheWrite: input });
    }
    expect(meter.usage.cost_usd).toBeLessThanOrEqual(limit.maxUsd + 1e-9);
    expect(meter.usage.input_tokens + meter.usage.output_tokens).toBeLessThanOrEqual(limit.maxTokens);
  });
  fc.assert(property, seeded);
});

test('aliases and dated names have a price, and a model that only looks like a known one has none', () => {
  const million = (vendor, model) => listPricing(vendor, model)?.({ input: 0, output: 1e6 });
  for (const alias of ['haiku', 'sonnet', 'opus']) {
    expect(Math.min(million('anthropic', alias), million('openai', alias))).toBeGreaterThan(0);
  }
  expect(million('anthropic', 'claude-haiku-4-5-20251001')).toBe(5);
  expect(million('anthropic', 'claude-sonnet-5-9')).toBeUndefined();
  expect(million('openai', 'gpt-oss:20b')).toBeUndefined();
});

test.each([
  [{ 'retry-after-ms': '250', 'retry-after': '1' }, 250],
  [{ 'retry-after': '0' }, 0],
  [{ 'retry-after': 'Thu, 01 Jan 1970 00:01:00 GMT' }, 60_000],
  [{ 'x-ratelimit-reset-requests': '20ms', 'x-ratelimit-reset-tokens': '1m30.5s' }, 90_500],
  [{ 'retry-after': 'soon' }, undefined],
  [{}, undefined],
])('%o means a wait of %s ms', (headers, ms) => {
  expect(retryAfterMs(headers, 0)).toBe(ms);
});
