// How each API spells a request and a reply.

export interface Turn {
  id: string;
  model: string;
  usage: { input: number; output: number; cached?: number };
  text?: string;
  call?: { name: string; input: unknown };
  cutOff?: boolean;
}

const blocks = (content) => (typeof content === 'string' ? [{ type: 'text', text: content }] : (content ?? []));

const textOf = (content) =>
  blocks(content)
    .flatMap((block) => block.text ?? [])
    .join('\n');

const from = (messages, ...roles) => messages.filter((message) => roles.includes(message.role));

const said = (messages, ...roles) => textOf(from(messages, ...roles).flatMap((message) => blocks(message.content)));

/** A string stands for arguments as they are on the wire, which need not be JSON. */
const argumentsOf = ({ input }) => (typeof input === 'string' ? input : JSON.stringify(input));

const messages = {
  read: (body) => ({
    model: body.model,
    system: textOf(body.system),
    prompt: said(body.messages, 'user'),
    tools: (body.tools ?? []).map((tool) => tool.name),
    toolResults: body.messages
      .flatMap((message) => blocks(message.content))
      .filter((block) => block.type === 'tool_result')
      .map((block) => textOf(block.content)),
    step: from(body.messages, 'assistant').length,
    maxOutputTokens: body.max_tokens,
  }),
  write: ({ id, model, usage: { input, output, cached = 0 }, text, call, cutOff }: Turn) => ({
    id: `msg_${id}`,
    type: 'message',
    role: 'assistant',
    model,
    content: [call ? { type: 'tool_use', id: `toolu_${id}`, ...call } : { type: 'text', text }],
    stop_reason: (cutOff && 'max_tokens') || (call ? 'tool_use' : 'end_turn'),
    usage: { input_tokens: input - cached, cache_read_input_tokens: cached, output_tokens: output },
  }),
  stream({ content: [block], stop_reason, usage, ...message }) {
    const [empty, delta] =
      block.type === 'text'
        ? [{ text: '' }, { type: 'text_delta', text: block.text }]
        : [{ input: {} }, { type: 'input_json_delta', partial_json: argumentsOf(block) }];
    const start = { ...message, content: [], stop_reason: null, usage: { ...usage, output_tokens: 1 } };
    return [
      { type: 'message_start', message: start },
      { type: 'content_block_start', index: 0, content_block: { ...block, ...empty } },
      { type: 'content_block_delta', index: 0, delta },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason }, usage: { output_tokens: usage.output_tokens } },
      { type: 'message_stop' },
    ]
      .map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`)
      .join('');
  },
};

const chatCompletions = {
  read: (body) => ({
    model: body.model,
    system: said(body.messages, 'system', 'developer'),
    prompt: said(body.messages, 'user'),
    tools: (body.tools ?? []).map((tool) => tool.function.name),
    toolResults: from(body.messages, 'tool').map((message) => textOf(message.content)),
    step: from(body.messages, 'assistant').length,
    maxOutputTokens: body.max_completion_tokens ?? body.max_tokens,
  }),
  write({ id, model, usage: { input, output, cached = 0 }, text = null, call, cutOff }: Turn) {
    const tool_calls = call && [{ id, type: 'function', function: { name: call.name, arguments: argumentsOf(call) } }];
    const finish_reason = (cutOff && 'length') || (call ? 'tool_calls' : 'stop');
    return {
      id,
      model,
      choices: [{ index: 0, message: { role: 'assistant', content: text, tool_calls }, finish_reason }],
      usage: { prompt_tokens: input, completion_tokens: output, prompt_tokens_details: { cached_tokens: cached } },
    };
  },
};

const responses = {
  read: (body) => ({
    model: body.model,
    system: said(body.input, 'system', 'developer'),
    prompt: said(body.input, 'user'),
    tools: (body.tools ?? []).map((tool) => tool.name),
    toolResults: body.input.filter((item) => item.type === 'function_call_output').map((item) => textOf(item.output)),
    step: body.input.filter((item) => item.type === 'function_call' || item.role === 'assistant').length,
    maxOutputTokens: body.max_output_tokens,
  }),
  write: ({ id, model, usage: { input, output, cached = 0 }, text, call, cutOff }: Turn) => ({
    id,
    model,
    created_at: 0,
    output: [
      call
        ? { id, type: 'function_call', call_id: id, name: call.name, arguments: argumentsOf(call) }
        : { id, type: 'message', role: 'assistant', content: [{ type: 'output_text', text, annotations: [] }] },
    ],
    incomplete_details: cutOff ? { reason: 'max_output_tokens' } : null,
    usage: { input_tokens: input, output_tokens: output, input_tokens_details: { cached_tokens: cached } },
  }),
};

export const WIRES = { '/v1/messages': messages, '/v1/chat/completions': chatCompletions, '/v1/responses': responses };
