import { APICallError, generateText, type LanguageModel, type ModelMessage, type ToolResultPart } from 'ai';
import { type Context, type Input, sizeInRefusal } from './context.js';
import type { ModelRequest } from './contract.js';
import { MAX_OUTPUT_TOKENS, type Meter, MIN_OUTPUT_TOKENS, mostTokens } from './meter.js';
import type { Outcome } from './outcomes.js';
import { answerInText } from './outcomes.js';
import { ANSWER_TOOL, runTool, toolsFor } from './tools.js';

const MAX_STEPS = 30;
const MAX_CALLS_A_STEP = 12;
/** With less room than this, the model is told to answer. */
const MIN_READING_BYTES = 2000;
/** What a provider wraps around a request with tools, and around each later message. */
const FRAMING_TOKENS = { first: 1000, later: 200 };
const ANSWER_NOW = `There is no room for more reading. Call ${ANSWER_TOOL} now, with what you know.`;

export interface Connection {
  model: LanguageModel;
  providerOptions?: Parameters<typeof generateText>[0]['providerOptions'];
  /** Marks the part of a message up to which the server is to cache. */
  cacheMark?: Connection['providerOptions'];
  /** Lower than usual where a model's own limit is. */
  maxOutputTokens?: number;
}

export interface Conversation extends Connection {
  context: Context;
  /** The size of the context, from a server that does not refuse what is too long for it. */
  sizeAfter(reply: unknown): Promise<number | undefined>;
}

type Step = Awaited<ReturnType<typeof generateText>>;

// The library prints its warnings to the console, and stdout may be carrying JSON or MCP.
globalThis.AI_SDK_LOG_WARNINGS = false;

/** The step's outcome, or nothing if the model only asked to read. */
function outcomeOf(step: Step): Outcome | undefined {
  if (step.finishReason === 'length') {
    return { outcome: 'malformed', reason: 'the answer was cut off at the output limit; give a shorter one' };
  }
  if (step.finishReason === 'content-filter') return { outcome: 'malformed', reason: 'the model declined to answer' };
  const answer = step.toolCalls.find((call) => call.toolName === ANSWER_TOOL);
  if (answer?.invalid) return { outcome: 'malformed', reason: 'the answer was not valid JSON' };
  if (answer) return { outcome: 'answered', answer: answer.input };
  return step.toolCalls.length === 0 ? answerInText(step.text) : undefined;
}

/** A server that reports no usage is charged the most that it can have used, or no limit would ever be reached. */
function tokensOf({ usage, response }: Step, mostInput: number, mostOutput: number) {
  return {
    input: usage.inputTokens || mostInput,
    output: usage.outputTokens || Math.min(mostOutput, mostTokens(response.messages)),
    cacheRead: usage.inputTokenDetails.cacheReadTokens,
    cacheWrite: usage.inputTokenDetails.cacheWriteTokens,
  };
}

async function resultsOf(step: Step, request: ModelRequest, readable: number): Promise<ModelMessage> {
  const content: ToolResultPart[] = [];
  let left = readable;
  for (const { toolCallId, toolName, input } of step.toolCalls) {
    const whole =
      content.length < MAX_CALLS_A_STEP ? await runTool(request, toolName, input) : 'Error: too many calls at once.';
    const bytes = Buffer.from(whole);
    const value =
      bytes.length > left ? `${bytes.toString('utf8', 0, left)}\n(cut off: there is no room for more)` : whole;
    left = Math.max(0, left - bytes.length);
    content.push({ type: 'tool-result', toolCallId, toolName, output: { type: 'text', value } });
  }
  return { role: 'tool', content };
}

const saidIn = (error: APICallError): string => `${error.message} ${error.responseBody}`;

/**
 * Sends one step, with as much output as fits in the context, or returns nothing if too little fits. A refused request
 * costs nothing, so it is tried again with less.
 */
async function sendFitting(context: Context, input: Input, most: number, send: (cap: number) => Promise<Step>) {
  let cap = Math.min(most, context.room(input));
  while (cap >= MIN_OUTPUT_TOKENS) {
    try {
      return { step: await send(cap), cap };
    } catch (error) {
      const size = APICallError.isInstance(error) && error.statusCode !== 429 && sizeInRefusal(saidIn(error));
      if (!size) throw error;
      context.size = size;
      // If the size was already known, the estimate of the input was too low.
      cap = context.room(input) < cap ? context.room(input) : Math.floor(cap / 2);
    }
  }
  return undefined;
}

const overflow = (context: Context, { counted }: Input): Outcome =>
  counted === 0 ? context.tooSmall : { outcome: 'malformed', reason: 'what you read filled your context; read less' };

/** Only the first prompt can be truncated: after it the size is known, and tool results are cut to fit. */
async function wasCut({ context, sizeAfter }: Conversation, input: Input, step: Step): Promise<boolean> {
  if (input.counted > 0) return false;
  context.size ??= await sizeAfter(step.response.body);
  return context.hasCut(input, step.usage.inputTokens ?? 0);
}

/** Anthropic reuses a prompt's start only up to a mark. The others find it by themselves. */
function briefOf({ prompt, fixedChars }: ModelRequest, { cacheMark }: Connection): ModelMessage {
  if (!cacheMark || !fixedChars) return { role: 'user', content: prompt };
  const fixed = { type: 'text', text: prompt.slice(0, fixedChars), providerOptions: cacheMark } as const;
  return { role: 'user', content: [fixed, { type: 'text', text: prompt.slice(fixedChars) }] };
}

async function loop(
  connection: Conversation,
  request: ModelRequest,
  meter: Meter,
  useTools: boolean,
): Promise<Outcome> {
  const { maxOutputTokens: ceiling = MAX_OUTPUT_TOKENS, context, model, providerOptions } = connection;
  const delivery = useTools
    ? `Read what you need with the tools, then call ${ANSWER_TOOL} once.`
    : `Reply with one JSON object and nothing else. Its schema: ${JSON.stringify(request.schema)}`;
  const system = `${request.system}\n\n${delivery}`;
  const tools = useTools ? toolsFor(request) : undefined;
  const messages: ModelMessage[] = [briefOf(request, connection)];
  let input: Input = { counted: 0, bytes: mostTokens([system, messages, tools]) + FRAMING_TOKENS.first };
  const options = { model, providerOptions, system, messages, tools, abortSignal: request.signal, maxRetries: 0 };

  for (let steps = 1; steps <= MAX_STEPS; steps++) {
    const mostInput = input.counted + input.bytes;
    const affordable = meter.room(mostInput, ceiling);
    if (affordable < MIN_OUTPUT_TOKENS) return meter.overBudget;
    const sent = await sendFitting(context, input, affordable, (cap) =>
      generateText({ ...options, maxOutputTokens: cap }),
    );
    if (!sent) return overflow(context, input);
    const { step, cap } = sent;
    const tokens = tokensOf(step, mostInput, cap);
    meter.add(tokens);
    // The model saw only part of the brief, so its answer cannot be used.
    if (await wasCut(connection, input, step)) return context.tooSmall;
    // The budget cut this answer off, and a second try would have even less.
    if (step.finishReason === 'length' && affordable < ceiling && tokens.output >= affordable) return meter.overBudget;
    const outcome = outcomeOf(step);
    if (outcome) return outcome;

    const counted = tokens.input + tokens.output;
    const readable = context.readable(counted);
    const results = await resultsOf(step, request, readable);
    messages.push(...step.response.messages.filter(({ role }) => role === 'assistant'), results);
    input = { counted, bytes: mostTokens(results) + FRAMING_TOKENS.later };
    // The newest models refuse a forced tool call, so the last step is asked for in words.
    const lastAffordable = meter.room(2 * (counted + input.bytes)) < 4 * MIN_OUTPUT_TOKENS;
    if (steps >= MAX_STEPS - 2 || readable - input.bytes < MIN_READING_BYTES || lastAffordable) {
      messages.push({ role: 'user', content: ANSWER_NOW });
    }
  }
  return { outcome: 'malformed', reason: `there was no answer after ${MAX_STEPS} steps of reading` };
}

const LACKS_TOOLS = /does not support tools|enable-auto-tool-choice|tools param requires/i;
const OUTPUT_CAP = /max_(completion_|output_)?tokens/;
/** Within the limit of older and smaller models. */
const MODEST_OUTPUT_TOKENS = 4096;

/**
 * Lets the model read until it answers; throws what the API throws. A small model's server may refuse the request's
 * form, at no cost. It is then asked in a form that it takes.
 */
export async function converse(
  connection: Conversation,
  request: ModelRequest,
  meter: Meter,
  useTools = true,
): Promise<Outcome> {
  try {
    return await loop(connection, request, meter, useTools);
  } catch (error) {
    if (!APICallError.isInstance(error) || meter.usage.input_tokens > 0) throw error;
    const said = saidIn(error);
    if (useTools && LACKS_TOOLS.test(said)) return converse(connection, request, meter, false);
    if (error.statusCode !== 400 || connection.maxOutputTokens || !OUTPUT_CAP.test(said)) throw error;
    return converse({ ...connection, maxOutputTokens: MODEST_OUTPUT_TOKENS }, request, meter, useTools);
  }
}
