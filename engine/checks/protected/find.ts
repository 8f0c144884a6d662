import { existsSync } from 'node:fs';
import { delimiter, join, posix, relative } from 'node:path';
import type { Guard, Profile } from '../../profile/index.js';
import { Scope } from '../../workspace/scope.js';
import type { Checkout, CommandFolder } from '../../workspace/workspace.js';
import type { ProtectedFiles } from '../check.js';
import { isHarness } from '../shared/harness.js';
import type { Named } from './named-files.js';
import { namedBy } from './named-files.js';
import { pythonImports } from './references.js';

const CODE = /\.([cm]?[jt]sx?|py|rb|go|rs|java|c|cc|cpp|h|php)$|(^|\/)package\.json$/;

const covers = (named: string, path: string): boolean => path === named || path.startsWith(`${named}/`);

/** The files that only the holdout runs or reads, except the project's own code, which agents must still see. */
function holdoutFiles(scope: Scope, files: readonly string[], open: Named, all: Named): string[] {
  const isOpen = (path: string) => open.scripts.includes(path) || open.data.includes(path);
  const data = all.data.filter((path) => !isOpen(path));
  const isInput = (path: string) =>
    data.some((named) => covers(named, path)) && !scope.allows(path) && !CODE.test(path);
  // If the whole project is in scope, being in scope does not show that a script is part of the product.
  const isProduct = (path: string) => scope.allows(path) && !scope.bases().includes('') && !isHarness(path, scope);
  const isScript = (path: string) => all.scripts.includes(path) && !isProduct(path);
  return [...new Set([...all.scripts, ...data, ...files])].filter(
    (path) => !isOpen(path) && (isScript(path) || isInput(path)),
  );
}

function importRoots({ root, env }: CommandFolder, scripts: readonly string[]): string[] {
  const fromPath = env.PYTHONPATH?.split(delimiter).map((folder) => relative(root, folder) || '.') ?? [];
  const beside = scripts.filter((path) => path.endsWith('.py')).map((path) => posix.dirname(path));
  const source = existsSync(join(root, 'src/__init__.py')) ? [] : ['src'];
  return [...new Set(['.', ...source, ...fromPath, ...beside])];
}

/** The project's own modules are not protected: a change may turn one into a package, or the other way round. */
function foreignModules(modules: readonly string[], root: string, roots: readonly string[]): string[] {
  const isOwn = (module: string) =>
    roots.some((folder) => ['', '.py'].some((ending) => existsSync(join(root, folder, module.split('.')[0] + ending))));
  return modules.filter((module) => !isOwn(module));
}

/** Also protects what scripts from outside the project import, so that no new file can take its place. */
export function withImportsOf(
  scripts: readonly { path: string; source: string }[],
  files: ProtectedFiles,
  root: string,
): ProtectedFiles {
  const imported = scripts.flatMap(({ path, source }) => (path.endsWith('.py') ? pythonImports(source) : []));
  const modules = [...(files.modules ?? []), ...foreignModules(imported, root, files.importRoots ?? [])];
  return { ...files, modules: [...new Set(modules)] };
}

/** Finds what does the measuring and guarding, which may not change, and what agents may not even read. */
export async function findProtected(
  checkout: Checkout,
  profile: Profile,
  guards: readonly Guard[],
  profileFiles: readonly string[],
) {
  const { root } = checkout;
  const scope = Scope.of(profile);
  const kpis = profile.kpis.map(({ name }) => name);
  const named = (commands: string[]) => namedBy(root, commands, scope, kpis);
  const measure = profile.measurement.command ?? '';
  const commands = [measure, ...guards.map(({ command }) => command)];
  const open = named(commands);
  const all = profile.holdout ? named([...commands, profile.holdout.command]) : open;
  const files = await checkout.files();

  const selfReporting = all.scripts.filter((path) => scope.namesExactly(path));
  const warnings = selfReporting
    .filter((path) => open.scripts.includes(path))
    .map(
      (path) =>
        `${path} is in the scope and also does the measuring: it reports its own number, so read its changes with care.`,
    );
  const inScope = files.filter((path) => scope.allows(path));
  const fixed = inScope.filter((path) => open.scripts.includes(path) && !selfReporting.includes(path));
  if (fixed[0] && fixed.length === inScope.length) {
    const command = commands.find((each) => named([each]).scripts.some((path) => fixed.includes(path)));
    warnings.push(
      `No file in scope may change, since a guard or the measurer runs each: \`${command}\` runs ${fixed[0]}. To allow that, give its exact path to --scope.`,
    );
  }
  const roots = importRoots(checkout.forCommand(), all.scripts);
  const protectedFiles: ProtectedFiles = {
    scripts: [...all.scripts.filter((path) => !selfReporting.includes(path)), ...profileFiles],
    entries: all.entries,
    tools: all.tools,
    modules: foreignModules(all.modules, root, roots),
    importRoots: roots,
    inputs: named([measure]).data.filter((path) => scope.allows(path) && files.includes(path)),
    selfReporting,
  };
  const hidden = [
    ...holdoutFiles(scope, files, open, all),
    ...profileFiles.filter((path) => !path.includes('references/')),
  ];
  return { protectedFiles, hidden: profile.holdout ? hidden : [], warnings };
}
