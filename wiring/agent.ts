import { type BackendName, isBackend, openBackend } from '../agents/backends/index.js';
import type { RuleProposer } from '../agents/builtin.js';
import { builtinAgent, NO_RULES } from '../agents/builtin.js';
import { commandAgent } from '../agents/command.js';
import { modelAgent, modelsOf } from '../agents/model.js';
import { KaizenError } from '../engine/errors.js';
import type { AgentChoice } from '../engine/loop/settings.js';
import { ROLES } from '../engine/loop/settings.js';
import { sourceOf } from '../engine/measure/builtin.js';
import type { Profile } from '../engine/profile/index.js';
import { reportedKpis } from '../engine/profile/index.js';
import type { Agent } from '../engine/run/agents.js';
import type { Config } from './config.js';
import type { RunOptions } from './options.js';
import { bundles, measurers } from './toolkit.js';

const TIMEOUT_SECONDS = { model: 10 * 60, command: 30 * 60 };

export const isPaid = ({ name }: AgentChoice): boolean => isBackend(name);

/** `--model M` is for every role, and `--model ROLE=M` for one. */
function modelsFrom(flags: readonly string[], config: Config): AgentChoice['models'] {
  const forAll = (model?: string) => (model ? Object.fromEntries(ROLES.map((role) => [role, model])) : {});
  const pairs = flags.filter((flag) => flag.includes('=')).map((flag) => flag.split(/=(.*)/, 2));
  const invalid = pairs.find(([role, model]) => !model || !ROLES.some((each) => each === role));
  if (invalid)
    throw new KaizenError(
      'usage',
      `--model ${invalid.join('=')} is not of the form ROLE=MODEL`,
      `The roles are ${ROLES.join(', ')}.`,
    );
  const general = flags.findLast((flag) => !flag.includes('='));
  return { ...forAll(config.model), ...config.models, ...forAll(general), ...Object.fromEntries(pairs) };
}

/** Flags first, then the config, then `builtin`: kaizen never spends money unasked. */
export function chooseAgent(options: RunOptions, config: Config): AgentChoice {
  if (options.agent && options.agentCommand)
    throw new KaizenError('usage', '--agent and --agent-command were both given', 'Give one of them.');
  const command = options.agentCommand ?? (options.agent ? undefined : config.agent_command);
  const name = command ? 'command' : (options.agent ?? config.agent ?? 'builtin');
  if (name === 'command' || name === 'builtin') {
    if (!options.model?.length && !options.baseUrl) return { name, command };
    throw new KaizenError(
      'usage',
      '--model and --base-url need an agent that uses a model',
      'Add --agent claude, --agent anthropic or --agent openai.',
    );
  }
  // The config's model and address are meant for the config's agent.
  const own = !config.agent || config.agent === name ? config : {};
  return { name, models: modelsFrom(options.model ?? [], own), base_url: options.baseUrl ?? own.base_url };
}

function rulesFor(profile: Profile): (() => Promise<RuleProposer>) | undefined {
  const source = sourceOf(profile, measurers);
  const name = source !== 'generate' && source.kind === 'builtin' ? source.name : undefined;
  return bundles.find(({ measurer }) => name && measurer?.name === name)?.proposer;
}

export interface OpenedAgent {
  /** `undefined` if the model that is connected over MCP answers the tasks. */
  agent: Agent | undefined;
  warnings: string[];
}

async function openModelAgent(
  choice: AgentChoice,
  name: BackendName,
  profile: Profile,
  config: Config,
): Promise<OpenedAgent> {
  const backend = await openBackend(name, { baseUrl: choice.base_url, prices: config.prices });
  const models = modelsOf(choice);
  const names = [...new Set(Object.values(models))];
  const problem = await backend.check(names);
  if (problem) throw new KaizenError('agent', problem.reason, problem.fix);
  const unpriced = names.filter((model) => !backend.knowsPrice(model)).join(', ');
  const fix = 'Limit tokens with --max-tokens N, or give the price under "prices" in .kaizen/config.json.';
  if (unpriced && profile.limits.usd !== undefined && profile.limits.tokens === undefined) {
    throw new KaizenError(
      'usage',
      `the price of ${unpriced} is unknown, so a limit in dollars cannot be enforced`,
      fix,
    );
  }
  const timeoutMs = (config.agent_timeout ?? TIMEOUT_SECONDS.model) * 1000;
  const warnings =
    unpriced && profile.limits.tokens === undefined
      ? [`The price of ${unpriced} is unknown, so only tokens are counted. ${fix}`]
      : [];
  return { agent: modelAgent(name, backend, models, timeoutMs), warnings };
}

/** Creates the chosen agent. Throws at once if it could never work, for example without a key. */
export async function openAgent(choice: AgentChoice, profile: Profile, config: Config): Promise<OpenedAgent> {
  const { name, command = '' } = choice;
  if (isBackend(name)) return openModelAgent(choice, name, profile, config);
  const isLimited = (profile.limits.usd ?? profile.limits.tokens) !== undefined;
  const unseen = isLimited ? ['Kaizen cannot see what this agent spends, so the cost limit does not cover it.'] : [];
  if (name === 'mcp') return { agent: undefined, warnings: unseen };
  if (name === 'command')
    return { agent: commandAgent(command, (config.agent_timeout ?? TIMEOUT_SECONDS.command) * 1000), warnings: unseen };
  const rules = rulesFor(profile);
  // Where a person reports the values, they may also supply the change.
  const isIdle = !rules && !profile.knobs && reportedKpis(profile).length === 0;
  return { agent: builtinAgent(rules), warnings: isIdle ? [`Nothing will be proposed: ${NO_RULES}.`] : [] };
}
