// For the profiles that run a project's own tool: real tools in a small project, and the measurer without a run.
import { mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { measureProject } from '../../wiring/measure.js';
import { agentDoing, makeProject, type Project, packageRoot } from '../support/project.js';

const require = createRequire(import.meta.url);

/** A package that has c8 and Biome installed, and Vitest if one of its scripts names that. */
export function projectWithTools(scripts: Record<string, string>, files: Record<string, string>) {
  const manifest = JSON.stringify({ type: 'module', scripts });
  const project = makeProject({ 'package.json': manifest, '.gitignore': 'node_modules\ncoverage\n', ...files });
  mkdirSync(project.path('node_modules/.bin'), { recursive: true });
  // A run copies a linked package with all the node_modules above it, which takes far longer than the run itself.
  const vitest = manifest.includes('vitest') ? ['vitest', '@vitest', '.bin/vitest'] : [];
  for (const name of [...vitest, '.bin/biome']) {
    symlinkSync(join(packageRoot, 'node_modules', name), project.path(`node_modules/${name}`));
  }
  symlinkSync(require.resolve('c8/bin/c8.js'), project.path('node_modules/.bin/c8'));
  return project;
}

export const measure = (project: Project, profile: string, command?: string, options = {}) =>
  measureProject(project.root, { profile, measure: command, ...options });

/** A shell step that writes a file. */
export const writing = (path: string, text: string, how = '>') =>
  `mkdir -p "$(dirname ${path})"; cat ${how} ${path} <<'END'\n${text}\nEND`;

export const change = (path: string, before: string | null, after: string | null) => ({
  path,
  before: before === null ? null : Buffer.from(before),
  after: after === null ? null : Buffer.from(after),
});

/** Runs a bundled profile with one iteration for each shell step, and nobody to ask. */
export function runSteps(project: Project, profile: string, steps: string[], ...flags: string[]) {
  const agent = ['--agent-command', agentDoing(...steps), '--budget', String(steps.length)];
  return project.kaizen('run', profile, '--json', '--autonomy', 'autonomous', ...agent, ...flags);
}
