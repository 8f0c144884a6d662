import type { Usage } from '../../engine/loop/tasks.js';
import type { CallOutcome } from '../../engine/run/agents.js';
import { oneLine } from '../../engine/system/text.js';
import type { ModelReply } from './contract.js';

export type Outcome = CallOutcome;

export interface Problem {
  reason: string;
  fix: string;
}

/** An API's error reply, and how the user of this backend fixes a bad key. */
export interface Refusal {
  status: number | undefined;
  message: string;
  /** The reply as it came, with the error's codes. */
  body?: string;
  retryAfterMs?: number;
  keyFix: string;
}

const CODE = /\b(?:code|type|error_code)\\*"\s*:\s*\\*"(\w+)/g;
const NO_CREDIT_CODE =
  /^(insufficient_(quota|credits?|balance)|credit_balance_exhausted|billing_\w+|budget_exceeded|\w+_spend_limit_(reached|exceeded)|organization_usage_limit_exceeded)$/;
/**
 * Matches the message where there is no code: Anthropic's 400s have none, and Claude Code passes on only the error's
 * type. "exceeded your current quota" is left out, because Gemini says that of a limit that ends within a minute.
 */
const NO_CREDIT_WORDS = /credit balance|reached your (specified )?(workspace )?API usage limits/i;
const NO_MODEL = /model_not_found|(invalid|unknown|not a valid) model/i;
const TOO_LARGE = /request too large/i;

export function refused({ status, message: reason, body = reason, retryAfterMs, keyFix }: Refusal): Outcome {
  // An account without credit often gets a 429, and waiting would not help. A gateway may quote the vendor's reply
  // inside its own.
  const codes = [...body.matchAll(CODE)].map(([, code = '']) => code);
  if (status === 402 || codes.some((code) => NO_CREDIT_CODE.test(code)) || NO_CREDIT_WORDS.test(reason)) {
    return { outcome: 'fatal', reason, fix: 'Add credit or raise the spending limit of the account.' };
  }
  if (status === 401 || status === 403) return { outcome: 'fatal', reason, fix: keyFix };
  if (status === 404 || NO_MODEL.test(reason)) {
    return {
      outcome: 'fatal',
      reason,
      fix: 'Pass --model with a model that you can use; check --base-url if you set it.',
    };
  }
  const busy = status === 429 || status === 529 || (status === 503 && retryAfterMs !== undefined);
  return busy && !TOO_LARGE.test(reason) ? { outcome: 'limited', reason, retryAfterMs } : { outcome: 'failed', reason };
}

export const timedOut = (ms: number): Outcome => ({
  outcome: 'failed',
  reason: `timed out after ${Number((ms / 1000).toFixed(1))} s without an answer`,
});

const SECRET_NAME = /^(ANTHROPIC|OPENAI|CLAUDE|AWS)_.*(KEY|TOKEN)/;
/** Placeholders such as `x` are not secret, and replacing them would make the message unreadable. */
const MIN_SECRET_LENGTH = 8;

/** Servers and proxies echo keys in their errors. */
export function withoutKeys(text: string): string {
  return Object.entries(process.env)
    .flatMap(([name, value = '']) => (SECRET_NAME.test(name) ? [value.trim()] : []))
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    .reduce((rest, secret) => rest.replaceAll(secret, '[key]'), text)
    .replace(/\bsk-[\w*-]{8,}/g, '[key]')
    .replace(/(?<=:\/\/)[^\s/@]+@/g, '');
}

export function replyOf(outcome: Outcome, usage: Usage): ModelReply {
  if (outcome.outcome === 'answered') return { ...outcome, usage };
  return { ...outcome, reason: oneLine(withoutKeys(outcome.reason), 400), usage };
}

export function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text);
    return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function findObject(text: string) {
  const fenced = [...text.matchAll(/^```\w*\r?\n(.*?)^```/gms)].map(([, body = '']) => body).reverse();
  const braced = text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1);
  return [...fenced, braced].map(parseObject).find(Boolean);
}

/**
 * Models that are poor at tools write their answer as text: plain JSON, in a code fence, after a `<think>` block, or as
 * a tool call written out.
 */
export function answerInText(text: string): Outcome {
  const visible = text.replace(/^\s*<think>.*?<\/think>/s, '');
  const found = findObject(visible);
  if (found) {
    const spelt = found.name === 'answer' ? (found.arguments ?? found.parameters) : undefined;
    return { outcome: 'answered', answer: spelt ?? found };
  }
  const said = oneLine(withoutKeys(visible), 160);
  return { outcome: 'malformed', reason: said ? `the reply held no JSON answer: ${said}` : 'the reply was empty' };
}
