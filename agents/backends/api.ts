import { APICallError } from 'ai';
import { KaizenError, messageOf } from '../../engine/errors.js';
import { Context, ollamaSize } from './context.js';
import type { Backend, BackendOptions, ModelRequest } from './contract.js';
import { isDownLocally, modelFetch, retryAfterMs } from './http.js';
import { Meter } from './meter.js';
import { type Outcome, type Problem, refused, replyOf, timedOut, withoutKeys } from './outcomes.js';
import { customPricing, listPricing, modelId } from './prices.js';
import { type Connection, converse } from './tool-loop.js';

export interface Endpoint {
  baseURL: string;
  apiKey: string | undefined;
  fetch: typeof fetch;
  /** The vendor's own server, and no gateway or local one. */
  official: boolean;
}

/** The parts of a backend that differ between vendors. */
export interface Api {
  vendor: 'anthropic' | 'openai';
  officialUrl: string;
  connect(id: string, endpoint: Endpoint): Connection | Promise<Connection>;
  /** The base path to which an endpoint, such as `/messages`, is added. */
  basePath(given: string): string;
  modelProblem?(model: string, endpoint: Endpoint): Problem | undefined;
}

const MAX_TIMER_MS = 2 ** 31 - 1;

function endpointOf(api: Api, given: string, apiKey: string | undefined): Endpoint {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw new KaizenError(
      'usage',
      `the base URL "${withoutKeys(given).replace(/\?.*/s, '?…')}" is not a plain http or https address`,
      'Write it like http://localhost:11434/v1, with no credentials or query.',
    );
  }
  const baseURL = url.origin + api.basePath(url.pathname.replace(/\/+$/, ''));
  return { baseURL, apiKey, fetch: modelFetch(url), official: url.origin === api.officialUrl };
}

function failureOf(error: unknown, { baseURL }: Endpoint, keyFix: string): Outcome {
  const status = APICallError.isInstance(error) ? error.statusCode : undefined;
  if (!APICallError.isInstance(error) || status === undefined) {
    return { outcome: 'failed', reason: `the request to ${baseURL} failed: ${messageOf(error)}` };
  }
  // The library's message is only the status text where the body has a shape that it does not know.
  const said = error.data ? error.message : `${error.message} ${error.responseBody ?? ''}`;
  const message = `${baseURL} answered ${status}: ${said}`;
  return refused({
    status,
    message,
    body: error.responseBody,
    keyFix,
    retryAfterMs: retryAfterMs(error.responseHeaders),
  });
}

export function apiBackend(api: Api, options: BackendOptions): Backend {
  const { vendor } = api;
  const keyName = `${vendor.toUpperCase()}_API_KEY`;
  const keyFix = `Set ${keyName} to a valid key.`;
  const url = options.baseUrl || process.env[`${vendor.toUpperCase()}_BASE_URL`] || api.officialUrl;
  const endpoint = endpointOf(api, url, process.env[keyName]?.trim() || undefined);
  const pricingOf = (model: string) =>
    api.modelProblem?.(model, endpoint)
      ? undefined
      : (customPricing(vendor, model, options) ?? listPricing(vendor, model));

  const contexts = new Map<string, Context>();

  function problemWith(models: readonly string[]): Problem | undefined {
    if (endpoint.official && !endpoint.apiKey) {
      return {
        reason: `${keyName} is not set`,
        fix: `Set ${keyName}, or pass --base-url for a server that needs no key.`,
      };
    }
    if (/[^ -~]/.test(endpoint.apiKey ?? ''))
      return { reason: `${keyName} holds characters that no key has`, fix: keyFix };
    return models.map((model) => api.modelProblem?.(model, endpoint)).find(Boolean);
  }

  async function attempt(request: ModelRequest, meter: Meter): Promise<Outcome> {
    const problem = problemWith([request.model]);
    if (problem) return { outcome: 'fatal', ...problem };
    // AbortSignal.any() loses an AbortSignal.timeout() to the garbage collector on Node 20.
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), Math.min(request.timeoutMs, MAX_TIMER_MS));
    try {
      const id = modelId(vendor, request.model);
      const context = contexts.get(id) ?? new Context(id);
      contexts.set(id, context);
      const signal = AbortSignal.any([request.signal, late.signal]);
      const sizeAfter = (reply: unknown) => ollamaSize(endpoint, id, reply, signal);
      return await converse(
        { ...(await api.connect(id, endpoint)), context, sizeAfter },
        { ...request, signal },
        meter,
      );
    } catch (error) {
      request.signal.throwIfAborted();
      return late.signal.aborted ? timedOut(request.timeoutMs) : failureOf(error, endpoint, keyFix);
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    async check(models) {
      const problem = problemWith(models);
      if (problem || !(await isDownLocally(new URL(endpoint.baseURL)))) return problem;
      return {
        reason: `nothing listens at ${endpoint.baseURL}`,
        fix: 'Start the model server, or correct --base-url.',
      };
    },
    knowsPrice: (model) => pricingOf(model) !== undefined,
    async ask(request) {
      request.signal.throwIfAborted();
      const meter = new Meter(modelId(vendor, request.model), pricingOf(request.model), request);
      return replyOf(await attempt(request, meter), meter.usage);
    },
  };
}
