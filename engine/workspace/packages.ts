// The repository's own packages, where an installer put copies of them into node_modules.
import { existsSync, realpathSync, renameSync, symlinkSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { z } from 'zod';
import { entryAt, isInside, readJson, readText, remove } from '../system/files.js';

const specs = z.record(z.string(), z.string()).catch({});
const manifestSchema = z.object({ dependencies: specs, devDependencies: specs, optionalDependencies: specs });
const pnpmSchema = z.object({ injectedDeps: z.record(z.string(), z.array(z.string())) });

const isOwnCode = (top: string, path: string): boolean =>
  isInside(top, path) && !/(^|\/)node_modules(\/|$)/.test(relative(top, path));

/** The repository's own packages that were installed as copies: `file:` dependencies, and those that pnpm injects. */
function installedCopies(top: string, modules: string): { installed: string; source: string }[] {
  const owner = dirname(modules);
  const declared = Object.values(manifestSchema.safeParse(readJson(join(owner, 'package.json'))).data ?? {})
    .flatMap((group) => Object.entries(group))
    .filter(([, spec]) => spec.startsWith('file:'))
    .map(([name, spec]) => ({ at: join(modules, name), source: resolve(owner, spec.slice('file:'.length)) }));
  const state = readText(join(modules, '.modules.yaml')) ?? '';
  const pnpm = state.includes('injectedDeps') ? pnpmSchema.safeParse(parseDocument(state).toJS()).data : undefined;
  const injected = Object.entries(pnpm?.injectedDeps ?? {}).flatMap(([source, copies]) =>
    copies.map((at) => ({ at: resolve(owner, at), source: resolve(owner, source) })),
  );
  return [...declared, ...injected]
    .filter(({ at, source }) => existsSync(at) && isOwnCode(top, source) && existsSync(join(source, 'package.json')))
    .map(({ at, source }) => ({ installed: realpathSync(at), source }))
    .filter(({ installed }) => isInside(top, installed) && !isOwnCode(top, installed));
}

/** An installed copy would not follow the run's edits, so a link to its source takes its place. */
export function relinkCopies(copy: string, modules: string): void {
  for (const { installed, source } of installedCopies(copy, modules)) {
    if (entryAt(installed)?.isSymbolicLink()) continue;
    // Its dependencies are inside it, or with pnpm beside it.
    const [nested, wanted] = [join(installed, 'node_modules'), join(source, 'node_modules')];
    const beside = /^.*\/\.pnpm\/[^/]+\/node_modules/.exec(installed)?.[0];
    if (!entryAt(wanted) && beside) symlinkSync(beside, wanted);
    else if (!entryAt(wanted) && existsSync(nested)) renameSync(nested, wanted);
    remove(installed);
    symlinkSync(source, installed);
  }
}
