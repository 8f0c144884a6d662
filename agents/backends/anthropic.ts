import { createAnthropic } from '@ai-sdk/anthropic';
import { type Api, apiBackend } from './api.js';
import type { Backend, BackendOptions } from './contract.js';

const CACHE = { anthropic: { cacheControl: { type: 'ephemeral' } } };

const api: Api = {
  vendor: 'anthropic',
  officialUrl: 'https://api.anthropic.com',
  basePath: (given) => `${given.replace(/\/v1(\/messages)?$/, '')}/v1`,
  connect: (id, { baseURL, apiKey = 'none', fetch, official }) => ({
    model: createAnthropic({ baseURL, apiKey, fetch })(id),
    // Every step sends the conversation again, and cached input costs a fraction. Other servers may refuse the field.
    providerOptions: official ? CACHE : undefined,
    // A mark on a block is older, and gateways know it.
    cacheMark: CACHE,
  }),
};

export const anthropicBackend = (options: BackendOptions): Backend => apiBackend(api, options);
