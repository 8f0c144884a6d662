import { calcPrice } from '@pydantic/genai-prices';
import type { BackendOptions } from './contract.js';

type Vendor = 'anthropic' | 'openai';

/** `input` includes the tokens that were read from the cache or written to it. */
export interface Tokens {
  input: number;
  output: number;
  cacheRead?: number;
  cacheWrite?: number;
}

/** What one request costs, in US dollars. */
export type Pricing = (tokens: Tokens) => number;

const ALIASES: Record<Vendor, Map<string, string>> = {
  anthropic: new Map([
    ['haiku', 'claude-haiku-5-5'],
    ['sonnet', 'claude-sonnet-5-5'],
    ['opus', 'claude-opus-5-5'],
  ]),
  openai: new Map([
    ['haiku', 'gpt-6-luna'],
    ['sonnet', 'gpt-6.1-sol'],
    ['opus', 'gpt-6-astra'],
  ]),
};

export const modelId = (vendor: Vendor, model: string): string => ALIASES[vendor].get(model) ?? model;

const family = (id: string) => id.replace(/-(\d{8}|\d{4}-\d\d-\d\d|latest|0)$/, '');

export function customPricing(vendor: Vendor, model: string, { prices = {} }: BackendOptions): Pricing | undefined {
  const name = [model, modelId(vendor, model)].find((key) => Object.hasOwn(prices, key));
  const price = name === undefined ? undefined : prices[name];
  return price && (({ input, output }) => (input * price.input + output * price.output) / 1e6);
}

export function listPricing(vendor: Vendor, model: string): Pricing | undefined {
  const id = modelId(vendor, model);
  const quote = ({ input, output, cacheRead = 0, cacheWrite = 0 }: Tokens) =>
    calcPrice(
      { input_tokens: input, output_tokens: output, cache_read_tokens: cacheRead, cache_write_tokens: cacheWrite },
      id,
      { providerId: vendor },
    );
  // The list also matches by prefix, which would give a model that it does not know the price of an older one.
  const listed = quote({ input: 0, output: 0 });
  if (!listed || family(listed.model.id) !== family(id)) return undefined;
  return (tokens) => quote(tokens)?.total_price ?? 0;
}
