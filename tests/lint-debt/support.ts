import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { makeProject, packageRoot } from '../support/project.js';

const PROGRAMS = { eslint: 'eslint/bin/eslint.js', biome: '@biomejs/biome/bin/biome', tsc: 'typescript/bin/tsc' };

export const lacks = (command: string) => spawnSync(`${command} --version`, { shell: true }).status !== 0;

/** A project in which kaizen's own ESLint, Biome and tsc count as installed. Scripts stand in for links, which a run would copy. */
export function lintedProject(files: Record<string, string>) {
  const project = makeProject({ '.gitignore': 'node_modules\ntarget\n', ...files });
  for (const [name, path] of Object.entries(PROGRAMS)) {
    const script = `node_modules/.bin/${name}`;
    project.write({ [script]: `#!/bin/sh\nexec node '${join(packageRoot, 'node_modules', path)}' "$@"\n` });
    chmodSync(project.path(script), 0o755);
  }
  return project;
}

export const TSCONFIG = JSON.stringify({
  compilerOptions: { types: [], lib: ['es5'], skipLibCheck: true },
  include: ['src'],
});

/** Runs the builtin agent until it has nothing left. */
export async function fixAll(project, ...flags: string[]) {
  const options = ['--autonomy', 'autonomous', '--patience', '1', '--json'];
  const { json, stderr } = await project.kaizen('run', 'lint-debt', ...options, ...flags);
  const kept = (path: string) => project.git('show', `${json.branch}:${path}`);
  return { json, stderr, kept, titles: json.kept?.map(({ title }) => title) };
}
