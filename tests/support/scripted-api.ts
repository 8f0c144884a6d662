// A stand-in for the model APIs, on loopback. Every reply comes from the test's script, never from a model.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { type Turn, WIRES } from './scripted-api-wires.js';

interface ScriptedRequest {
  model: string;
  system: string;
  /** All the text of the user's messages. */
  prompt: string;
  /** The names of the tools on offer. */
  tools: string[];
  toolResults: string[];
  /** How many replies this conversation has had: 0 for a new call. */
  step: number;
  maxOutputTokens: number;
  path: string;
  headers: Record<string, unknown>;
  body: unknown;
}

/** `usage` defaults to 100 input and 20 output tokens; `cached` of the input tokens were read from the cache. */
type ScriptedReply = { usage?: Turn['usage'] } & (
  | { answer: unknown }
  | { tool: string; input: unknown }
  | { text: string }
  | { cutOff: string }
  | { status: number; headers?: Record<string, string>; message?: string; code?: string; details?: object }
  /** A reply as it is on the wire. */
  | { body: unknown }
  | { hang: true }
  | { disconnect: true }
);

export type Script = (request: ScriptedRequest) => ScriptedReply | Promise<ScriptedReply>;

const ERROR_TYPES = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  403: 'permission_error',
  404: 'not_found_error',
  429: 'rate_limit_error',
  529: 'overloaded_error',
};

let replies = 0;

function turnOf(reply, request: ScriptedRequest): Turn {
  const turn = { id: `scripted_${++replies}`, model: request.model, usage: reply.usage ?? { input: 100, output: 20 } };
  if ('tool' in reply) return { ...turn, call: { name: reply.tool, input: reply.input } };
  if ('cutOff' in reply) return { ...turn, text: reply.cutOff, cutOff: true };
  if ('text' in reply) return { ...turn, text: reply.text };
  const name = request.tools.find((tool) => tool === 'answer' || tool === 'StructuredOutput');
  return name ? { ...turn, call: { name, input: reply.answer } } : { ...turn, text: JSON.stringify(reply.answer) };
}

function send(response, status: number, body: unknown, headers = {}) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
}

function refuse(
  response,
  { status, headers = {}, message = `scripted status ${status}`, code = undefined, details = undefined },
) {
  send(
    response,
    status,
    { type: 'error', error: { type: ERROR_TYPES[status] ?? 'api_error', message, code, details } },
    headers,
  );
}

/**
 * Serves Anthropic's Messages API and OpenAI's chat completions and responses at `url`, until the test ends. Call it
 * inside a test. If the script throws, as a failed `expect` does, the client gets a 400 and the test fails.
 * `pages` are further replies, by path.
 */
export async function scriptedApi(script: Script, pages: Record<string, unknown> = {}) {
  const requests: ScriptedRequest[] = [];
  const errors: unknown[] = [];

  async function serve(incoming, response) {
    const path = incoming.url.split('?')[0];
    const wire = WIRES[path];
    if (path in pages) return send(response, 200, pages[path]);
    if (!wire) return refuse(response, { status: 404 });
    // A client that is killed halfway through its request is no failure of the script's.
    const body = await json(incoming).catch(() => undefined);
    if (!body) return response.destroy();
    const request = { ...wire.read(body), path, headers: incoming.headers, body };
    requests.push(request);
    const reply = await script(request);
    if ('hang' in reply) return;
    if ('disconnect' in reply) return response.destroy();
    if ('body' in reply) return send(response, 200, reply.body);
    if ('status' in reply) return refuse(response, reply);
    const message = wire.write(turnOf(reply, request));
    if (!request.body.stream) return send(response, 200, message);
    response.writeHead(200, { 'content-type': 'text/event-stream' }).end(wire.stream(message));
  }

  const server = createServer((incoming, response) =>
    serve(incoming, response).catch((error) => {
      errors.push(error);
      refuse(response, { status: 400, message: `the script threw: ${error}` });
    }),
  );
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => {
    server.close().closeAllConnections();
    if (errors.length > 0) throw errors[0];
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}
