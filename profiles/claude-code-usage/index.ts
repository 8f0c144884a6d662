import { spawnSync } from 'node:child_process';
import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import { measuredKpis } from '../../engine/measure/config.js';
import type { Kpi, Profile } from '../../engine/profile/index.js';
import { projectEnvironment } from '../../engine/system/environment.js';
import { gitRootOf } from '../../engine/workspace/project.js';
import { Scope } from '../../engine/workspace/scope.js';
import type { Bundle } from '../bundle.js';
import { LOCAL_SETTINGS, SETTINGS } from './configuration/settings.js';

/** They come from sessions that are over, so no change can move them while it is tried. */
export const PAST_KPIS = ['tool_efficiency', 'search_precision', 'skill_utilization'];

export const claudeUsage: BuiltinMeasurer = {
  name: 'claude-usage',
  version: 1,
  kpis: [...PAST_KPIS, 'config_completeness'],
  createsFiles: true,
  needsNoGuard: true,
  open: async (config) => (await import('./session.js')).openSession(config),
};

/** The points that the smallest item of the checklist is worth. */
const ONE_ITEM = 100 / 17;
const NONE = { kind: 'absolute', amount: 0 } as const;
const COMPLETENESS: Kpi = {
  name: 'config_completeness',
  description: 'Share of the configuration checklist that is met',
  direction: 'maximize',
  unit: 'percentage',
  measurement_method: 'automated',
  epsilon: NONE,
  tolerance: NONE,
  observational: false,
};

/** Changes the profile where a setting cannot work, and says so. */
type Adjustment = (profile: Profile, project: string) => [warning: string, change?: Partial<Profile>] | undefined;

const sessionsPath: Adjustment = ({ initial_state }) => {
  const isWrong = ({ type, path = '' }: { type: string; path?: string }) =>
    type === 'session_transcripts' && /\.claude\/projects\/[^/]+\/sessions(\/|$)/.test(path);
  const wrong = initial_state.sources.find(isWrong);
  if (!wrong) return undefined;
  const path = '~/.claude/projects/{project}';
  const sources = initial_state.sources.map((source) => (isWrong(source) ? { ...source, path } : source));
  return [
    `Claude Code has no folder ${wrong.path}; this project's transcripts are read from ${path} instead, and every project's with --user.`,
    { initial_state: { ...initial_state, sources } },
  ];
};

const pastKpis: Adjustment = (profile) => {
  const deciding = profile.kpis.filter(({ name, observational }) => PAST_KPIS.includes(name) && !observational);
  if (deciding.length === 0) return undefined;
  let kpis = profile.kpis.map((kpi) => (deciding.includes(kpi) ? { ...kpi, observational: true } : kpi));
  if (kpis.every(({ observational }) => observational)) {
    kpis = [...kpis.filter(({ name }) => name !== COMPLETENESS.name), COMPLETENESS];
  }
  const names = deciding.map(({ name }) => name).join(', ');
  return [
    `No change can move ${names} while it is tried: past sessions are what is measured. So only config_completeness decides, and \`kaizen history\` compares the sessions before and after. Write observational: true.`,
    { kpis },
  ];
};

const scale: Adjustment = ({ kpis }) => {
  const epsilon = kpis.find(({ name }) => name === COMPLETENESS.name)?.epsilon;
  if (epsilon?.kind !== 'absolute' || epsilon.amount === 0) return undefined;
  const { amount } = epsilon;
  const step = `config_completeness runs from 0 to 100, and its lightest item is worth ${ONE_ITEM.toFixed(1)}`;
  if (amount > ONE_ITEM) return [`With an epsilon of ${amount}, some additions cannot be kept: ${step}.`];
  return amount < 1 ? [`An epsilon of ${amount} suits a ratio, and holds nothing back here: ${step}.`] : undefined;
};

const worktree: Adjustment = ({ workspace, mutation_targets }, project) => {
  if (workspace.mode !== 'worktree') return undefined;
  const inPlace = { workspace: { ...workspace, mode: 'in-place' as const } };
  if (!gitRootOf(project))
    return ['A worktree needs git, which this folder lacks, so the run works in place.', inPlace];
  const scope = new Scope(mutation_targets);
  const targets = ['CLAUDE.md', '.claude/CLAUDE.md', SETTINGS, LOCAL_SETTINGS].filter((path) => scope.allows(path));
  const options = { cwd: project, env: projectEnvironment(), encoding: 'utf8' } as const;
  const ignored =
    spawnSync('git', ['check-ignore', '--', ...targets], options)
      .stdout?.split('\n')
      .filter(Boolean) ?? [];
  if (ignored.length === 0) return undefined;
  const cause = `git ignores ${ignored.join(', ')}, which a worktree can neither see nor change`;
  return ignored.length === targets.length
    ? [`${cause}, so the run works in place.`, inPlace]
    : [`${cause}. Pass --in-place to include that.`];
};

const allowedTools: Adjustment = ({ guidance }) =>
  Object.values(guidance).some((text) => text.includes('allowedTools'))
    ? ["The guidance speaks of allowedTools, which Claude Code's settings do not have; only permissions.allow counts."]
    : undefined;

function isMeasuredHere(profile: Profile): boolean {
  const { command, builtin } = profile.measurement;
  const kpis = measuredKpis(profile);
  const isSupplied = kpis.length > 0 && kpis.every(({ name }) => claudeUsage.kpis.includes(name));
  return !command && isSupplied && (builtin ?? claudeUsage.name) === claudeUsage.name;
}

function adapt(written: Profile, project: string): { profile: Profile; warnings: string[] } | undefined {
  if (!isMeasuredHere(written)) return undefined;
  let profile = written;
  const warnings: string[] = [];
  for (const adjust of [sessionsPath, pastKpis, scale, worktree, allowedTools]) {
    const [warning, change] = adjust(profile, project) ?? [];
    if (warning) warnings.push(warning);
    profile = { ...profile, ...change };
  }
  return { profile, warnings };
}

export const claudeCodeUsage: Bundle = {
  measurer: claudeUsage,
  proposer: async () => (await import('./proposer/index.js')).proposeConfiguration,
  adapt,
};
