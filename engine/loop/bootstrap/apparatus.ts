import { existsSync } from 'node:fs';
import { delimiter, join, posix, relative } from 'node:path';
import type { Guard } from '../../profile/index.js';
import { isHarness } from '../../workspace/integrity/harness.js';
import { type Named, namedBy } from '../../workspace/integrity/named-files.js';
import type { Site } from '../../workspace/workspace.js';
import type { Prepared } from '../events.js';
import type { Run } from '../run.js';

const CODE = /\.([cm]?[jt]sx?|py|rb|go|rs|java|c|cc|cpp|h|php)$|(^|\/)package\.json$/;

const covers = (named: string, path: string): boolean => path === named || path.startsWith(`${named}/`);

/** What only the holdout runs or reads. The project's own code stays in sight, even where only the holdout uses it. */
function holdoutFiles(run: Run, files: readonly string[], open: Named, all: Named): string[] {
  const isOpen = (path: string) => open.scripts.includes(path) || open.data.includes(path);
  const data = all.data.filter((path) => !isOpen(path));
  const isInput = (path: string) =>
    data.some((named) => covers(named, path)) && !run.scope.allows(path) && !CODE.test(path);
  // With the whole project in scope, a script's place says nothing about it.
  const isProduct = (path: string) =>
    run.scope.allows(path) && !run.scope.bases().includes('') && !isHarness(path, run.scope);
  const isScript = (path: string) => all.scripts.includes(path) && !isProduct(path);
  return [...new Set([...all.scripts, ...data, ...files])].filter(
    (path) => !isOpen(path) && (isScript(path) || isInput(path)),
  );
}

function importRoots(site: Site, scripts: readonly string[]): string[] {
  const fromPath = site.env.PYTHONPATH?.split(delimiter).map((folder) => relative(site.root, folder) || '.') ?? [];
  const beside = scripts.filter((path) => path.endsWith('.py')).map((path) => posix.dirname(path));
  const source = existsSync(join(site.root, 'src/__init__.py')) ? [] : ['src'];
  return [...new Set(['.', ...source, ...fromPath, ...beside])];
}

/** Finds what does the measuring and guarding, which may not change, and what agents may not even read. */
export async function findApparatus(
  run: Run,
  site: Site,
  guards: readonly Guard[],
): Promise<Pick<Prepared, 'apparatus' | 'hidden'>> {
  const { profile, settings } = run.state;
  const { scope } = run;
  const kpis = profile.kpis.map(({ name }) => name);
  const named = (commands: string[]) => namedBy(site.root, commands, scope, kpis);
  const measure = profile.measurement.command ?? '';
  const commands = [measure, ...guards.map(({ command }) => command)];
  const open = named(commands);
  const all = profile.holdout ? named([...commands, profile.holdout.command]) : open;
  const files = await site.files();
  const profileFiles = Object.keys(settings.pins).map((path) => relative(settings.project, path));

  const selfReporting = all.scripts.filter((path) => scope.namesExactly(path));
  for (const path of selfReporting.filter((each) => open.scripts.includes(each))) {
    run.warn(
      `${path} is in the scope and also does the measuring: it reports its own number, so read its changes with care.`,
    );
  }
  const roots = importRoots(site, all.scripts);
  // The project's own module may become a package, or the other way round.
  const isOwn = (module: string) =>
    roots.some((root) =>
      ['', '.py'].some((ending) => existsSync(join(site.root, root, module.split('.')[0] + ending))),
    );
  const apparatus = {
    scripts: [...all.scripts.filter((path) => !selfReporting.includes(path)), ...profileFiles],
    entries: all.entries,
    tools: all.tools,
    modules: all.modules.filter((module) => !isOwn(module)),
    importRoots: roots,
    inputs: named([measure]).data.filter((path) => scope.allows(path) && files.includes(path)),
    selfReporting,
  };
  const secret = [
    ...holdoutFiles(run, files, open, all),
    ...profileFiles.filter((path) => !path.includes('references/')),
  ];
  return { apparatus, hidden: profile.holdout ? secret : [] };
}
