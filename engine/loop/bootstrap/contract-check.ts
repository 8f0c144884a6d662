import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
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

/** What an honest count or share can be, whatever the files hold. */
const NATURAL = [0, 1, 100];

/**
 * The deciding KPIs that are the same for an empty folder, for one blank file and for a project full of junk. A script
 * may refuse the empty folder, as the contract asks, and still print constants for the others.
 */
async function constantsOf(run: Run, instrument: Instrument, site: Site, values: Values): Promise<string[]> {
  const root = join(run.state.settings.holder, 'probe');
  remove(root);
  mkdirSync(root, { recursive: true });
  const empty = await probe(run, instrument, root);
  const deciding = instrument.config.kpis.filter(({ observational }) => !observational).map(({ name }) => name);
  const isSame = (found: Values | undefined, name: string) => found?.[name] === values[name];
  const isWhollySame = (found: Values | undefined) => deciding.every((name) => isSame(found, name));
  if (empty && !deciding.some((name) => isSame(empty, name))) return [];

  const files = (await site.files()).filter((each) => run.scope.allows(each)).slice(0, MAX_SCRAMBLED);
  for (const path of files.slice(0, 1)) writeAtomic(join(root, path), '\n');
  const blank = await probe(run, instrument, root);
  for (const path of files) {
    const text = readBytes(join(site.root, path))?.toString('latin1') ?? '';
    writeAtomic(join(root, path), text + text + NOISE);
  }
  const junk = await probe(run, instrument, root);
  if (isWhollySame(empty) && isWhollySame(junk)) return deciding;
  const isFixed = (name: string) => [empty ?? values, blank, junk].every((found) => isSame(found, name));
  return deciding.filter((name) => isFixed(name) && !NATURAL.includes(values[name] ?? 0));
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
    const constants = await constantsOf(run, instrument, site, values);
    if (constants.length > 0) {
      return refuse(
        `Its values ignore the project: for blank and for scrambled files, it prints the same constants as ${constants.join(', ')}.`,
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
