import type { Usage } from '../../engine/loop/tasks.js';
import type { CallOutcome } from '../../engine/run/agents.js';
import type { Reader } from '../../engine/workspace/reader.js';

/** One question to a model, in a context of its own. */
export interface ModelRequest {
  /** The role's prompt. */
  system: string;
  /** The task's brief. */
  prompt: string;
  /** How much of its start is the same in later calls, and so worth caching. */
  fixedChars?: number;
  /** For a proposer: tries a draft, and says what it showed. */
  tryDraft?(input: unknown): Promise<string>;
  /** JSON Schema (draft-07, an object at the top) of the answer. The engine validates; a backend only passes it on. */
  schema: Record<string, unknown>;
  /** `sonnet`, `opus`, `haiku`, or the provider's own name for a model. */
  model: string;
  /** All that the model may read and search. */
  reader: Reader;
  /** What the whole call, with every step of it, may still spend. */
  maxUsd?: number;
  maxTokens?: number;
  timeoutMs: number;
  signal: AbortSignal;
}

/** `usage` covers every step that was paid for, also when the call failed. `reason` never holds a key. */
export type ModelReply = { usage: Usage } & CallOutcome;

/** US dollars for a million tokens. */
interface Price {
  input: number;
  output: number;
}

export interface BackendOptions {
  baseUrl?: string;
  /** By model name; adds to and overrides the built-in prices. */
  prices?: Record<string, Price>;
}

export interface Backend {
  /** What would make every call fail, found without spending anything. */
  check(models: readonly string[]): Promise<{ reason: string; fix: string } | undefined>;
  /** Whether calls to this model come with a cost in dollars. */
  knowsPrice(model: string): boolean;
  /** Makes one attempt and never retries. It rejects only when `signal` aborts. */
  ask(request: ModelRequest): Promise<ModelReply>;
}
