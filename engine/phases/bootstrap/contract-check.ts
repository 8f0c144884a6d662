// A generated measurer is tried on the project and on folders that only look like it, to see that it measures at all.

import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MeasurerFailure } from '../../errors.js';
import type { RunState } from '../../loop/state.js';
import type { MeasurerSource } from '../../measure/config.js';
import { writeMeasurer } from '../../measure/config.js';
import type { Reading } from '../../measure/contract.js';
import { Measurer } from '../../measure/measurer.js';
import type { Values } from '../../ratchet/index.js';
import { entryAt, readBytes, remove, walk, writeAtomic } from '../../system/files.js';
import { configIn } from '../../trail/places.js';
import type { Effects } from '../../trial/effects.js';
import { unlessFailed } from '../../trial/sampling.js';
import { Scope } from '../../workspace/scope.js';
import { Scratch } from '../../workspace/scratch.js';
import type { SourceFiles } from '../../workspace/workspace.js';

export type ContractNeeds = Pick<Effects, 'trail' | 'workspace' | 'guards' | 'sampling' | 'builtins' | 'note'>;

const MAX_SCRAMBLED = 200;
/** Two sets of this many random numbers fail to overlap once in 6,000 times. */
const SAMPLES = 8;
const JUNK = `\n${'if (x) { console.log(x) } // TODO FIXME print(1) \t\n'.repeat(500)}`;
/** What an honest count or share can be, whatever the files hold. */
const NATURAL = [0, 1, 100];

type Decoy = 'empty' | 'blank' | 'junk';

interface Script {
  deciding: string[];
  onProject(): Promise<Reading>;
  /** Makes the decoy. Its values are absent where the script fails there, which also shows that it looks. */
  onDecoy(kind: Decoy): () => Promise<Values | undefined>;
}

/** A folder with nothing, with one blank file of the project's, or with its files full of junk. */
function makeDecoy(kind: Decoy, folder: string, { root, files }: SourceFiles): void {
  remove(folder);
  mkdirSync(folder, { recursive: true });
  for (const path of files.slice(0, { empty: 0, blank: 1, junk: MAX_SCRAMBLED }[kind])) {
    const text = readBytes(join(root, path))?.toString('latin1') ?? '';
    writeAtomic(join(folder, path), kind === 'blank' ? '\n' : text + text + JUNK);
  }
}

/** The deciding KPIs that vary by themselves, over the same range for the project as for a blank file and for junk. */
async function randomOf({ deciding, onProject, onDecoy }: Script, first: Values): Promise<string[]> {
  const own = [first, (await onProject()).values];
  let suspects = deciding.filter((name) => own[1]?.[name] !== first[name]);
  const range = (samples: (Values | undefined)[], name: string) => {
    const values = samples.map((sample) => sample?.[name] ?? Number.NaN);
    return [Math.min(...values), Math.max(...values)] as const;
  };
  for (const kind of ['blank', 'junk'] as const) {
    if (suspects.length === 0) break;
    while (own.length < SAMPLES) own.push((await onProject()).values);
    const [read, others] = [onDecoy(kind), [] as (Values | undefined)[]];
    while (others.length < SAMPLES) others.push(await read());
    suspects = suspects.filter((name) => {
      const [[low, high], [otherLow, otherHigh]] = [range(own, name), range(others, name)];
      return low <= otherHigh && otherLow <= high;
    });
  }
  return suspects;
}

/**
 * The deciding KPIs that are the same for an empty folder, for one blank file and for a project full of junk. A script
 * may refuse the empty folder, as the contract asks, and still print constants for the others.
 */
async function constantsOf({ deciding, onDecoy }: Script, values: Values): Promise<string[]> {
  const empty = await onDecoy('empty')();
  const isSame = (found: Values | undefined, name: string) => found?.[name] === values[name];
  const isWhollySame = (found: Values | undefined) => deciding.every((name) => isSame(found, name));
  if (empty && !deciding.some((name) => isSame(empty, name))) return [];

  const [blank, junk] = [await onDecoy('blank')(), await onDecoy('junk')()];
  if (isWhollySame(empty) && isWhollySame(junk)) return deciding;
  const isFixed = (name: string) => [empty ?? values, blank, junk].every((found) => isSame(found, name));
  return deciding.filter((name) => isFixed(name) && !NATURAL.includes(values[name] ?? 0));
}

const stampsIn = (root: string): Map<string, string> =>
  new Map(
    walk(root, (name) => /^(\.git|node_modules|__pycache__)$/.test(name)).map((path) => {
      const entry = entryAt(join(root, path));
      return [path, `${entry?.size} ${entry?.ctimeMs}`];
    }),
  );

/** Returns a function that names the first few files that were written or removed since. */
export function watchFiles(root: string): () => string {
  const before = stampsIn(root);
  return () => {
    const after = stampsIn(root);
    const paths = [...new Set([...before.keys(), ...after.keys()])];
    return paths
      .filter((path) => before.get(path) !== after.get(path))
      .slice(0, 5)
      .join(', ');
  };
}

/** The script's values, or what is wrong with it. */
async function examine(script: Script, root: string): Promise<Values | string[]> {
  const touched = watchFiles(root);
  const { values, problems } = await script.onProject();
  const paths = touched();
  if (paths) return [`It alters the workspace (${paths}); it may only read.`];
  const missing = script.deciding.filter((name) => !(name in values)).join(', ');
  if (missing)
    return [`Its output has no number for ${missing}; it must print {"kpis": {NAME: NUMBER}} as JSON.`, ...problems];
  const constants = (await constantsOf(script, values)).join(', ');
  if (constants)
    return [
      `Its values ignore the project: for blank and for scrambled files, it prints the same constants as ${constants}.`,
    ];
  const random = (await randomOf(script, values)).join(', ');
  return random
    ? [`Its values ignore the project: ${random} varies, and just so for blank and scrambled files.`]
    : values;
}

export async function checkContract(
  state: RunState,
  effects: ContractNeeds,
  source: MeasurerSource,
): Promise<{ problems: string[]; values: Values }> {
  const { trail, workspace, guards, sampling, builtins, note } = effects;
  const [config, folder] = [configIn(state, trail, source), join(trail.workFolder, 'script')];
  writeMeasurer(source, config, folder);
  const measurer = new Measurer(config, folder, builtins);
  const checkout = await workspace.current();
  await guards.build(checkout);
  const all = await checkout.files();

  // In place, a script that has never run gets a copy: it might alter the user's own files.
  const copy = workspace.isInPlace ? new Scratch(join(trail.workFolder, 'script-copy'), trail.project) : undefined;
  await copy?.reset({ root: checkout.root, files: all, dependencies: { from: checkout.root, paths: [] } });
  const targetAt = (root: string) =>
    sampling.target({ root, files: async () => [], forCommand: () => ({ root, env: {} }) });
  const project = copy ? targetAt(copy.root) : sampling.target(checkout);
  const decoy = join(trail.workFolder, 'decoy', basename(trail.project));
  const script: Script = {
    deciding: measurer.decidingKpis,
    onProject: () => measurer.read(project),
    onDecoy(kind) {
      makeDecoy(kind, decoy, { root: project.root, files: all.filter((path) => Scope.of(state.profile).allows(path)) });
      return async () => (await unlessFailed(measurer.read(targetAt(decoy))))?.values;
    },
  };

  note('trying the generated measurer');
  const found = await examine(script, project.root).catch((error) => {
    if (error instanceof MeasurerFailure) return [`When it was run, ${error.message}\n${error.output}`.trimEnd()];
    throw error;
  });
  await workspace.revert([]);
  return Array.isArray(found) ? { problems: found, values: {} } : { problems: [], values: found };
}
