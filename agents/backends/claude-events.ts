// Reads what headless Claude Code prints with `--output-format stream-json`.
import { z } from 'zod';
import type { Usage } from '../../engine/loop/tasks.js';
import { answerInText, type Outcome, parseObject, refused } from './outcomes.js';
import type { Tokens } from './prices.js';

export const LOGIN_FIX = 'Run `claude auth login`, or set ANTHROPIC_API_KEY to a valid key.';

const count = z.number().catch(0);
const apiUsage = z.object({
  input_tokens: count,
  output_tokens: count,
  cache_read_input_tokens: count,
  cache_creation_input_tokens: count,
});
const modelUsage = z.object({
  inputTokens: count,
  outputTokens: count,
  cacheReadInputTokens: count,
  cacheCreationInputTokens: count,
  costBasis: z.string().optional(),
});
const resultEvent = z.object({
  type: z.literal('result'),
  subtype: z.string().catch(''),
  is_error: z.boolean().catch(false),
  result: z.string().catch(''),
  errors: z.array(z.string()).catch([]),
  structured_output: z.unknown().optional(),
  api_error: z.string().catch(''),
  api_error_type: z.string().catch(''),
  api_error_status: z.number().optional().catch(undefined),
  total_cost_usd: z.number().nullable().catch(null),
  modelUsage: z.record(z.string(), modelUsage).catch({}),
});
const event = z.discriminatedUnion('type', [
  resultEvent,
  z.object({
    type: z.literal('rate_limit_event'),
    rate_limit_info: z.object({ status: z.literal('rejected'), resetsAt: z.number() }),
  }),
  z.object({
    type: z.literal('assistant'),
    message: z.object({ content: z.array(z.object({ name: z.string().optional(), input: z.unknown().optional() })) }),
  }),
  z.object({
    type: z.literal('stream_event'),
    event: z.discriminatedUnion('type', [
      z.object({ type: z.literal('message_start'), message: z.object({ usage: apiUsage }) }),
      z.object({ type: z.literal('message_delta'), usage: apiUsage }),
    ]),
  }),
]);

type Result = z.infer<typeof resultEvent>;

export interface Transcript {
  /** One for each request to the API; known also when Claude Code was killed before its result. */
  steps: Tokens[];
  result?: Result;
  /** What the model last gave as its answer. */
  offered?: unknown;
  /** When a subscription's usage limit ends, in seconds since 1970. */
  resetsAt?: number;
}

function countStep(steps: Tokens[], streamed: Extract<z.infer<typeof event>, { type: 'stream_event' }>['event']) {
  const last = steps.at(-1);
  if (streamed.type === 'message_start') {
    const { usage } = streamed.message;
    const [cacheRead, cacheWrite] = [usage.cache_read_input_tokens, usage.cache_creation_input_tokens];
    steps.push({
      input: usage.input_tokens + cacheRead + cacheWrite,
      output: usage.output_tokens,
      cacheRead,
      cacheWrite,
    });
  } else if (last) last.output = streamed.usage.output_tokens;
}

export function readTranscript(output: string): Transcript {
  const transcript: Transcript = { steps: [] };
  // Nearly all lines are pieces of text, of no use here.
  for (const line of output.split('\n').filter((text) => !text.includes('"event":{"type":"content_block'))) {
    const { data } = event.safeParse(parseObject(line));
    if (data?.type === 'result') transcript.result = data;
    if (data?.type === 'rate_limit_event') transcript.resetsAt = data.rate_limit_info.resetsAt;
    if (data?.type === 'stream_event') countStep(transcript.steps, data.event);
    if (data?.type === 'assistant') {
      transcript.offered = data.message.content.find((block) => block.name === 'StructuredOutput')?.input;
    }
  }
  return transcript;
}

/** Claude Code's own totals. It prices a model that it does not know as if it were another; that cost is dropped. */
export function reportedUsage({ modelUsage, total_cost_usd }: Result, asked: string): Usage {
  const models = Object.values(modelUsage);
  const sum = (part: (model: (typeof models)[number]) => number) => models.reduce((all, one) => all + part(one), 0);
  return {
    model: Object.keys(modelUsage).join(', ') || asked,
    input_tokens: sum((model) => model.inputTokens + model.cacheReadInputTokens + model.cacheCreationInputTokens),
    output_tokens: sum((model) => model.outputTokens),
    cost_usd: models.some((model) => model.costBasis === 'unknown') ? null : total_cost_usd,
  };
}

export function outcomeOf(result: Result, resetsAt: number | undefined): Outcome {
  const said = result.result || result.errors.join('; ') || result.subtype;
  const reason = `Claude Code: ${said}`;
  if (!result.is_error) {
    const answer = result.structured_output;
    return answer === undefined || answer === null ? answerInText(result.result) : { outcome: 'answered', answer };
  }
  if (result.api_error === 'max_output_tokens') {
    return { outcome: 'malformed', reason: 'the answer was cut off at the output limit; give a shorter one' };
  }
  if (/^error_max_(turns|structured_output_retries)$/.test(result.subtype)) return { outcome: 'malformed', reason };
  if (result.api_error === 'no_credential' || /\/login\b/.test(said))
    return { outcome: 'fatal', reason, fix: LOGIN_FIX };
  return refused({
    status: result.api_error === 'usage_limit_reached' ? 429 : result.api_error_status,
    message: reason,
    body: `${JSON.stringify({ type: result.api_error_type })} ${said}`,
    keyFix: LOGIN_FIX,
    retryAfterMs: resetsAt === undefined ? undefined : Math.max(0, resetsAt * 1000 - Date.now()),
  });
}
