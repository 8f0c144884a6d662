import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Instrument, MeasurerFailure } from '../../measure/instrument.js';
import type { Measurer } from '../../measure/measurer.js';
import type { Values } from '../../ratchet/index.js';
import { entryAt, readBytes, remove, walk, writeAtomic } from '../../system/files.js';
import { Scratch } from '../../workspace/scratch.js';
import type { Site } from '../../workspace/workspace.js';
import type { Run } from '../run.js';
import { ensureBuilt } from '../trial/guards.js';

const MAX_SCRAMBLED = 200;
/** Two sets of this many random numbers fail to overlap once in 6,000 times. */
const SAMPLES = 8;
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

const decidingIn = (instrument: Instrument): string[] =>
  instrument.config.kpis.filter(({ observational }) => !observational).map(({ name }) => name);

/** A folder to try a script in: with nothing, with one blank file of the project's, or with its files full of junk. */
async function decoy(run: Run, site: Site, kind: 'empty' | 'blank' | 'junk'): Promise<string> {
  const root = join(run.holder, 'probe', basename(run.project));
  remove(root);
  mkdirSync(root, { recursive: true });
  const files = (await site.files()).filter((each) => run.scope.allows(each));
  for (const path of files.slice(0, { empty: 0, blank: 1, junk: MAX_SCRAMBLED }[kind])) {
    const text = readBytes(join(site.root, path))?.toString('latin1') ?? '';
    writeAtomic(join(root, path), kind === 'blank' ? '\n' : text + text + NOISE);
  }
  return root;
}

/** The deciding KPIs that vary by themselves, over the same range for the project as for a blank file and for junk. */
async function randomOf(run: Run, instrument: Instrument, site: Site, first: Values): Promise<string[]> {
  const read = async () => (await instrument.read(run.lab.bench(site))).values;
  const own = [first, await read()];
  const deciding = decidingIn(instrument);
  let suspects = deciding.filter((name) => own[1]?.[name] !== first[name]);
  const range = (samples: (Values | undefined)[], name: string) => {
    const values = samples.map((sample) => sample?.[name] ?? Number.NaN);
    return [Math.min(...values), Math.max(...values)] as const;
  };
  for (const kind of ['blank', 'junk'] as const) {
    if (suspects.length === 0) break;
    while (own.length < SAMPLES) own.push(await read());
    const [root, others] = [await decoy(run, site, kind), [] as (Values | undefined)[]];
    while (others.length < SAMPLES) others.push(await probe(run, instrument, root));
    suspects = suspects.filter((name) => {
      const [[low, high], [otherLow, otherHigh]] = [range(own, name), range(others, name)];
      return low <= otherHigh && otherLow <= high;
    });
  }
  return suspects;
}

/** What an honest count or share can be, whatever the files hold. */
const NATURAL = [0, 1, 100];

/**
 * The deciding KPIs that are the same for an empty folder, for one blank file and for a project full of junk. A script
 * may refuse the empty folder, as the contract asks, and still print constants for the others.
 */
async function constantsOf(run: Run, instrument: Instrument, site: Site, values: Values): Promise<string[]> {
  const empty = await probe(run, instrument, await decoy(run, site, 'empty'));
  const deciding = decidingIn(instrument);
  const isSame = (found: Values | undefined, name: string) => found?.[name] === values[name];
  const isWhollySame = (found: Values | undefined) => deciding.every((name) => isSame(found, name));
  if (empty && !deciding.some((name) => isSame(empty, name))) return [];

  const blank = await probe(run, instrument, await decoy(run, site, 'blank'));
  const junk = await probe(run, instrument, await decoy(run, site, 'junk'));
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
  const copy = new Scratch(join(run.holder, 'proving'), run.project);
  const files = await site.files();
  await copy.reset({ root: site.root, files, dependencies: { from: site.root, paths: [] } });
  return { root: copy.root, env: {}, built: true, files: async () => files, sweep: () => site.sweep() };
}

/** Runs a generated measurer against the contract. */
export async function checkContract(run: Run, draft: Measurer): Promise<{ problems: string[]; values: Values }> {
  const folder = join(run.holder, 'draft');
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
    const random = await randomOf(run, instrument, site, values);
    if (random.length > 0)
      return refuse(
        `Its values ignore the project: ${random.join(', ')} varies, and just so for blank and scrambled files.`,
      );
    return { problems: [], values };
  } catch (error) {
    if (error instanceof MeasurerFailure) return refuse(`When it was run, ${error.message}\n${error.output}`.trimEnd());
    throw error;
  } finally {
    run.workspace.distrust();
  }
}
