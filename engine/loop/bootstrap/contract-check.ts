import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Instrument, MeasurerFailure } from '../../measure/instrument.js';
import type { Measurer } from '../../measure/measurer.js';
import type { Values } from '../../ratchet/index.js';
import { entryAt, readBytes, remove, walk, writeAtomic } from '../../system/files.js';
import { Scratch } from '../../workspace/scratch.js';
import type { Site } from '../../workspace/workspace.js';
import type { Run } from '../run.js';
import { ensureBuilt } from '../trial/guards.js';

const MAX_SCRAMBLED = 200;
const NOISE = `\n${'if (x) { console.log(x) } // TODO FIXME print(1) \t\n'.repeat(500)}`;

/** The values in another folder; none where the script fails there, which also shows that it looks. */
async function probe(run: Run, instrument: Instrument, root: string): Promise<Values | undefined> {
  try {
    return (await instrument.read(run.lab.bench({ root, env: {}, files: async () => [] }))).values;
  } catch (error) {
    if (error instanceof MeasurerFailure) return undefined;
    throw error;
  }
}

/** An honest 0 or 100% can be the same for an empty folder, so a project full of junk is tried as well. */
async function ignoresProject(run: Run, instrument: Instrument, site: Site, values: Values): Promise<boolean> {
  const root = join(run.state.settings.holder, 'probe');
  remove(root);
  mkdirSync(root, { recursive: true });
  if (!isDeepStrictEqual(await probe(run, instrument, root), values)) return false;
  for (const path of (await site.files()).filter((each) => run.scope.allows(each)).slice(0, MAX_SCRAMBLED)) {
    const text = readBytes(join(site.root, path))?.toString('latin1') ?? '';
    writeAtomic(join(root, path), text + text + NOISE);
  }
  return isDeepStrictEqual(await probe(run, instrument, root), values);
}

const stamps = (root: string): Map<string, string> =>
  new Map(
    walk(root, (name) => /^(\.git|node_modules|__pycache__)$/.test(name)).map((path) => {
      const entry = entryAt(join(root, path));
      return [path, `${entry?.size} ${entry?.ctimeMs}`];
    }),
  );

/** In place, a script that has never run gets a copy: it might alter the user's own files. */
async function provingGround(run: Run): Promise<Site> {
  const site = await ensureBuilt(run, await run.workspace.current());
  if (run.state.settings.origin) return site;
  const copy = new Scratch(join(run.state.settings.holder, 'proving'));
  const files = await site.files();
  await copy.reset({ root: site.root, files, dependencies: { from: site.root, paths: [] } });
  return { root: copy.root, env: {}, built: true, files: async () => files, sweep: () => site.sweep() };
}

/** Runs a generated measurer against the contract. */
export async function checkContract(run: Run, draft: Measurer): Promise<{ problems: string[]; values: Values }> {
  const folder = join(run.state.settings.holder, 'draft');
  for (const [name, content] of Object.entries(draft.files)) writeAtomic(join(folder, name), content);
  const instrument = run.lab.instrumentFor(draft, folder);
  const site = await provingGround(run);
  const before = stamps(site.root);
  const refuse = (...problems: string[]) => ({ problems, values: {} });
  run.note('trying the generated measurer');
  try {
    const { values, problems } = await instrument.read(run.lab.bench(site));
    const after = stamps(site.root);
    const touched = [...new Set([...before.keys(), ...after.keys()])].filter(
      (path) => before.get(path) !== after.get(path),
    );
    if (touched.length > 0)
      return refuse(`It alters the workspace (${touched.slice(0, 5).join(', ')}); it may only read.`);
    const missing = instrument.config.kpis.filter(({ name, observational }) => !observational && !(name in values));
    if (missing.length > 0) {
      const names = missing.map(({ name }) => name).join(', ');
      return refuse(
        `Its output has no number for ${names}; it must print {"kpis": {NAME: NUMBER}} as JSON.`,
        ...problems,
      );
    }
    if (await ignoresProject(run, instrument, site, values)) {
      return refuse(
        'Its values ignore the project: they are the same constants for an empty folder and for scrambled files.',
      );
    }
    return { problems: [], values };
  } catch (error) {
    if (error instanceof MeasurerFailure) return refuse(`When it was run, ${error.message}\n${error.output}`.trimEnd());
    throw error;
  } finally {
    run.workspace.distrust();
  }
}
