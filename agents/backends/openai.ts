import { type Api, apiBackend, type Endpoint } from './api.js';
import type { Backend, BackendOptions } from './contract.js';
import { modelId } from './prices.js';
import type { Connection } from './tool-loop.js';

/** OpenAI itself is asked through its Responses API, which carries a model's reasoning from one step to the next. */
async function responses(id: string, { baseURL, apiKey, fetch }: Endpoint): Promise<Connection> {
  const { createOpenAI } = await import('@ai-sdk/openai');
  return {
    model: createOpenAI({ baseURL, apiKey, fetch }).responses(id),
    providerOptions: { openai: { store: false } },
  };
}

/** Chat completions are what every other server speaks. */
async function chatCompletions(id: string, { baseURL, apiKey, fetch }: Endpoint): Promise<Connection> {
  const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible');
  // OpenAI's reasoning models refuse `max_tokens`, also behind a gateway; many other servers know nothing else.
  const cap = /^(gpt-[5-9]|o\d)/.test(id) ? 'max_completion_tokens' : 'max_tokens';
  const provider = createOpenAICompatible({
    // Gemini needs its thought signatures sent back. The library stores them under the provider's name, but reads them
    // only from `google`.
    name: 'google',
    baseURL,
    apiKey,
    fetch,
    transformRequestBody: ({ max_tokens, ...body }) => ({ ...body, [cap]: max_tokens }),
  });
  return { model: provider(id) };
}

const api: Api = {
  vendor: 'openai',
  officialUrl: 'https://api.openai.com',
  basePath: (given) => given.replace(/\/chat\/completions$/, '') || '/v1',
  connect: (id, endpoint) => (endpoint.official ? responses : chatCompletions)(id, endpoint),
  modelProblem(model, { official, baseURL }) {
    if (official || modelId('openai', model) === model) return undefined;
    return {
      reason: `kaizen cannot know which model at ${baseURL} stands for "${model}"`,
      fix: 'Pass --model with the name of a model on that server.',
    };
  },
};

export const openaiBackend = (options: BackendOptions): Backend => apiBackend(api, options);
