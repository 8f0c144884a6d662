import { tmpdir } from 'node:os';
import { messageOf } from '../../engine/errors.js';
import { type CommandResult, runCommand } from '../../engine/process/command.js';
import { lastLines } from '../../engine/system/text.js';
import { LOGIN_FIX, outcomeOf, reportedUsage, type Transcript } from './claude-events.js';
import { type Bounds, environment, FIXED_ARGUMENTS, runClaude } from './claude-process.js';
import type { Backend, BackendOptions, ModelReply, ModelRequest } from './contract.js';
import { MAX_OUTPUT_TOKENS, Meter, MIN_OUTPUT_TOKENS, mostTokens } from './meter.js';
import { type Outcome, type Problem, parseObject, replyOf, timedOut, withoutKeys } from './outcomes.js';
import { customPricing, listPricing, modelId } from './prices.js';

/** Claude Code's own preamble and tool descriptions. */
const FRAMING_TOKENS = 4000;
const CHECK_TIMEOUT_MS = 30_000;

const tooOld = (flag: string): Problem => ({
  reason: `this version of Claude Code has no ${flag}`,
  fix: 'Run `claude update`.',
});

function startProblem({ exitCode, stderr }: CommandResult): Problem | undefined {
  const flag = /unknown option '([^']+)'/.exec(stderr)?.[1];
  if (flag) return tooOld(flag);
  if (exitCode !== 126 && exitCode !== 127) return undefined;
  return {
    reason: 'there is no `claude` on the PATH that can be run',
    fix: 'Install Claude Code with `npm install -g @anthropic-ai/claude-code`, or choose another --agent.',
  };
}

async function check(options: BackendOptions): Promise<Problem | undefined> {
  const claude = (...args: string[]) =>
    runCommand(['claude', ...args], { cwd: tmpdir(), env: environment(options), timeoutMs: CHECK_TIMEOUT_MS });
  const help = await claude('--help');
  if (help.exitCode !== 0) {
    const reason = `\`claude --help\` failed: ${withoutKeys(lastLines(help.stderr, 1)) || `exit code ${help.exitCode}`}`;
    return startProblem(help) ?? { reason, fix: 'Reinstall Claude Code.' };
  }
  const missing = ['--json-schema', ...FIXED_ARGUMENTS].find((word) => /^--/.test(word) && !help.stdout.includes(word));
  if (missing) return tooOld(missing);
  const status = parseObject((await claude('auth', 'status')).stdout);
  const loggedOut = status?.loggedIn === false && status.apiProvider === 'firstParty';
  return loggedOut ? { reason: 'Claude Code is not logged in', fix: LOGIN_FIX } : undefined;
}

function metered(meter: Meter, { steps }: Transcript): Meter {
  for (const step of steps) meter.add(step);
  return meter;
}

/**
 * Claude Code checks its budget only after each step. So each step is limited to a small part of the budget, and the
 * budget passed to it is one step less. Token limits, and dollar limits at the user's own prices, are enforced here by
 * watching its output.
 */
function boundsOf(request: ModelRequest, newMeter: () => Meter, ownPrice: boolean): Bounds | undefined {
  const meter = newMeter();
  const input = mostTokens([request.system, request.prompt, request.schema]) + FRAMING_TOKENS;
  const stepTokens = Math.floor(meter.room(input, 3 * MAX_OUTPUT_TOKENS) / 3);
  if (stepTokens < MIN_OUTPUT_TOKENS) return undefined;
  const { maxUsd = Infinity, maxTokens } = request;
  const usd = maxUsd - meter.worstCost(input + stepTokens, stepTokens);
  const mustStop = (transcript: Transcript) => {
    const last = transcript.steps.at(-1);
    if (!last || transcript.result || transcript.offered !== undefined) return false;
    return metered(newMeter(), transcript).room(last.input + last.output) < stepTokens;
  };
  return {
    stepTokens,
    usd: ownPrice || usd === Infinity ? undefined : Math.max(usd, maxUsd / 4),
    mustStop: maxTokens !== undefined || (ownPrice && maxUsd < Infinity) ? mustStop : undefined,
  };
}

function conclude(
  transcript: Transcript,
  ended: CommandResult | undefined,
  request: ModelRequest,
  meter: Meter,
): Outcome {
  const { result, offered, resetsAt } = transcript;
  if (!ended || result?.subtype === 'error_max_budget_usd') {
    // If the step that used up the budget gave an answer, that answer is paid for and still valid.
    return offered === undefined ? meter.overBudget : { outcome: 'answered', answer: offered };
  }
  if (result) return outcomeOf(result, resetsAt);
  if (ended.timedOut) return timedOut(request.timeoutMs);
  const problem = startProblem(ended);
  if (problem) return { outcome: 'fatal', ...problem };
  const said = lastLines(withoutKeys(ended.stderr), 3);
  return { outcome: 'failed', reason: `Claude Code ended with exit code ${ended.exitCode} and no result. ${said}` };
}

async function ask(request: ModelRequest, options: BackendOptions): Promise<ModelReply> {
  request.signal.throwIfAborted();
  const custom = customPricing('anthropic', request.model, options);
  const pricing = custom ?? listPricing('anthropic', request.model);
  const newMeter = () => new Meter(modelId('anthropic', request.model), pricing, request);
  const meter = newMeter();
  const bounds = boundsOf(request, newMeter, custom !== undefined);
  if (!bounds) return replyOf(meter.overBudget, meter.usage);
  try {
    const { transcript, ended } = await runClaude(request, options, bounds);
    const counted = metered(meter, transcript).usage;
    const usage = transcript.result ? reportedUsage(transcript.result, counted.model) : counted;
    if (custom) usage.cost_usd = custom({ input: usage.input_tokens, output: usage.output_tokens });
    return replyOf(conclude(transcript, ended, request, meter), usage);
  } catch (error) {
    request.signal.throwIfAborted();
    return replyOf({ outcome: 'failed', reason: `Claude Code could not be run: ${messageOf(error)}` }, meter.usage);
  }
}

export const claudeBackend = (options: BackendOptions): Backend => ({
  check: () => check(options),
  // Claude Code prices Anthropic's models itself, also under names that only it knows, such as a cloud's.
  knowsPrice: (model) =>
    /claude|^(haiku|sonnet|opus|fable)/.test(model) || customPricing('anthropic', model, options) !== undefined,
  ask: (request) => ask(request, options),
});
