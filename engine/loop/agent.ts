import type { Allowance } from './allowance.js';
import type { Usage } from './events.js';
import type { Draft } from './proposal.js';
import type { Run } from './run.js';
import type { Task } from './tasks.js';

export type AgentReply = { usage?: Usage } & (
  | { outcome: 'answered'; answer: unknown }
  | { outcome: 'drafted'; draft: Draft }
  /** This agent does not do such tasks. */
  | { outcome: 'declined'; reason: string }
  | { outcome: 'malformed'; reason: string }
  | { outcome: 'limited'; reason: string; retryAfterMs?: number }
  | { outcome: 'failed'; reason: string }
  | { outcome: 'over_budget'; reason: string }
  | { outcome: 'fatal'; reason: string; fix: string }
);

/** Answers agent tasks. Retries, waiting and accounts are the engine's business. */
export interface Agent {
  /** Recorded with each answer. */
  name: string;
  /** One attempt. It rejects when `run.signal` aborts. */
  reply(task: Task, run: Run, allowance: Allowance): Promise<AgentReply>;
}
