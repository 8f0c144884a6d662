import { z } from 'zod';
import type { Outcome } from './outcomes.js';

/** Assumed until a server says otherwise. */
const COMMON_SIZE = 200_000;
/** The share of the context that is kept free for the answer. */
const ANSWER_SHARE = 0.25;
/** Bytes per token. Prose has about four, and dense code about two. */
const BYTES_A_TOKEN = { most: 4, usual: 3, least: 2 };

/** How vLLM, SGLang, llama.cpp, TGI and the vendors state their limit in an error. They share no code or field. */
const SIZE_IN_REFUSAL = [
  /context (?:length|size|window) (?:is |of |\()(?:only )?(\d{3,})/i,
  /(?:max_model_len|max_total_tokens|n_ctx)["=: (]+(\d{3,})/,
  /(?:context limit|prompt is too long)[^>]{0,60}> (\d{3,})/,
  /max_new_tokens` must be <= (\d{3,})/,
];

export const sizeInRefusal = (said: string): number | undefined =>
  SIZE_IN_REFUSAL.map((pattern) => Number(pattern.exec(said)?.[1])).find(Boolean);

/** A request's input: the tokens that the server has counted, and the bytes that were added since. */
export interface Input {
  counted: number;
  bytes: number;
}

/** One model's context window, in input and output tokens together. Once learned, its size is kept for later calls. */
export class Context {
  /** Undefined until the server has reported it. */
  size: number | undefined;

  constructor(private readonly model: string) {}

  /** The most output that fits beside this input. */
  room({ counted, bytes }: Input): number {
    if (this.size === undefined) return Infinity;
    const left = this.size - counted;
    const likely = Math.min(this.size * ANSWER_SHARE, left - bytes / BYTES_A_TOKEN.usual);
    // A byte is never more than one token, so `left - bytes` is sure to fit.
    return Math.floor(Math.max(left - bytes, likely));
  }

  /** How many bytes the model may still read. */
  readable(counted: number): number {
    const tokens = (this.size ?? COMMON_SIZE) * (1 - ANSWER_SHARE) - counted;
    return Math.max(0, Math.floor(tokens * BYTES_A_TOKEN.least));
  }

  /** Whether this prompt was truncated, by a server that does so silently. */
  hasCut({ counted, bytes }: Input, reported: number): boolean {
    return Math.max(reported + 1, counted + bytes / BYTES_A_TOKEN.most) >= (this.size ?? Infinity);
  }

  get tooSmall(): Outcome {
    return {
      outcome: 'fatal',
      reason: `the server gives ${this.model} a context of ${this.size} tokens, which is too small for the task and an answer`,
      fix: 'Give it 32768 tokens or more: `OLLAMA_CONTEXT_LENGTH=64000 ollama serve`, or --max-model-len for vLLM.',
    };
  }
}

const OLLAMA_PORT = '11434';
const ollamaReply = z.object({ system_fingerprint: z.literal('fp_ollama') });
const loadedModels = z.object({
  models: z.array(z.object({ name: z.string(), context_length: z.number().optional() })),
});

/**
 * Ollama truncates a long prompt instead of refusing it. Only its native API reports the context size, and only after a
 * reply has loaded the model.
 */
export async function ollamaSize(
  { baseURL, fetch }: { baseURL: string; fetch: typeof globalThis.fetch },
  model: string,
  reply: unknown,
  signal: AbortSignal,
): Promise<number | undefined> {
  if (new URL(baseURL).port !== OLLAMA_PORT && !ollamaReply.safeParse(reply).success) return undefined;
  try {
    const response = await fetch(new URL('api/ps', baseURL), { signal });
    const { models } = loadedModels.parse(await response.json());
    const names = [model, `${model}:latest`].map((name) => name.toLowerCase());
    return models.find(({ name }) => names.includes(name.toLowerCase()))?.context_length || undefined;
  } catch {
    // A proxy may forward only the chat API.
    return undefined;
  }
}
