import { KaizenError } from '../../engine/errors.js';
import type { BuiltinMeasurer } from '../../engine/measure/builtin.js';
import type { Profile } from '../../engine/profile/index.js';
import { findGuards } from '../../engine/workspace/guards.js';
import { gitRootOf } from '../../engine/workspace/project.js';
import { type Bundle, isMeasuredBy, measuring } from '../bundle.js';
import { type Call, foundCalls, namedCalls, onlyChecksTypes } from './commands.js';
import { KPIS } from './tools/tool.js';

const lintFindings: BuiltinMeasurer = {
  name: 'lint-findings',
  version: 1,
  kpis: KPIS,
  readsCommand: true,
  open: async (config) => (await import('./session.js')).openSession(config),
};

/** A type check fails while there are type errors, so as a guard it would stop the run that is to remove them. */
function guardsFor({ guards }: Profile, calls: readonly Call[], project: string): Profile['guards'] {
  if (guards !== 'auto' || !calls.some(({ tool }) => tool.name === 'tsc')) return guards;
  const found = findGuards(project, gitRootOf(project) ?? project);
  return found.filter(({ name, command }) => name !== 'type check' || !onlyChecksTypes(command, project));
}

export const lintDebt: Bundle = {
  measurer: lintFindings,
  proposer: async () => (await import('./fixes.js')).proposeFixes,
  adapt(profile, project) {
    if (!isMeasuredBy(profile, lintFindings)) return undefined;
    const { command } = profile.measurement;
    const found = command ? { calls: namedCalls(command, project), missing: [] } : foundCalls(project);
    const calls = found.calls.filter(({ tool }) => profile.kpis.some(({ name }) => name === tool.kpi));
    const missing = found.missing.map((name) => `the project is set up for ${name}, which is not installed`);
    if (calls.length === 0) {
      const names = profile.kpis.map(({ name }) => name).join(' or ');
      const message =
        missing.join('; ') || `there is no ESLint, Biome, Ruff, Clippy, tsc or mypy here that counts ${names}`;
      throw new KaizenError('usage', message, "Install the project's tools, or name one: --measure 'ruff check src'.");
    }
    // Without a type checker, no type errors would be a false result.
    const kpis = profile.kpis.filter(
      ({ name }) => !KPIS.some((kpi) => kpi === name && !calls.some(({ tool }) => tool.kpi === kpi)),
    );
    const fitted = { ...profile, kpis, guards: guardsFor(profile, calls, project) };
    return {
      profile: measuring(fitted, lintFindings, calls.map((call) => call.command).join('; ')),
      warnings: missing.map((why) => `Not counted: ${why}.`),
    };
  },
};
