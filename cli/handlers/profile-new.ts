import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { formatNumber, gitRootOf, projectPattern } from '../../engine/index.js';
import type { ProfilePlaces } from '../../engine/profile/index.js';
import { nameFault, sentence } from '../../engine/profile/index.js';
import { entryAt, writeAtomic } from '../../engine/system/files.js';
import { oneLine, plain, shellWord } from '../../engine/system/text.js';
import { type Design, profileOf, profileText } from '../../wiring/design/design.js';
import { describeNoise, type Noise, SAMPLES, scopeWarnings, tryOut } from '../../wiring/design/try-out.js';
import { validateSource } from '../../wiring/profiles.js';
import { checkNotPinned, profileFolder, shadowWarnings } from '../../wiring/saving.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call } from '../command.js';
import { askForBounds, askForMeasuring, askForName } from '../forms/design.js';
import { Cancelled, Prompts, unlessCancelled } from '../forms/prompts.js';
import { kpisInFlags, thresholdFault } from '../forms/set-up.js';
import { EXIT, print, say, warn } from '../output.js';

type Flags = Partial<
  Pick<
    Design,
    'goal' | 'measure' | 'reported' | 'generate' | 'timeout' | 'scope' | 'immutable' | 'autonomy' | 'budget' | 'inPlace'
  >
> & {
  minimize?: string[];
  maximize?: string[];
  source?: string[];
  guard?: string[];
  epsilon?: string;
  pattern?: string;
  samples?: string;
  user?: boolean;
  force?: boolean;
};

interface Designed {
  design: Design;
  noise: Record<string, Noise>;
}

function inFlags({ flags, args: [name] }: Call<Flags>, { project, cwd }: ProfilePlaces): Partial<Design> {
  const fault = name !== undefined && nameFault(name);
  if (fault) throw new KaizenError('usage', `the name "${name}" cannot be used; ${fault}`);
  if (!/^(0|[2-9]|[1-9]\d)$/.test(flags.samples ?? '0'))
    throw new KaizenError(
      'usage',
      `--samples is "${flags.samples}"`,
      'Write a number from 2 to 99, or 0 to skip trying the measurer.',
    );
  const kpis = kpisInFlags(flags).map((kpi) => ({ ...kpi, pattern: flags.pattern }));
  if (flags.pattern && kpis.length !== 1)
    throw new KaizenError(
      'usage',
      '--pattern captures one KPI',
      'Name one with --minimize or --maximize; add others in the saved profile.',
    );
  const scope = flags.scope?.map((typed) => projectPattern(typed, project, cwd));
  return {
    ...flags,
    name,
    scope,
    kpis: kpis.length > 0 ? kpis : undefined,
    sources: flags.source,
    guards: flags.guard,
  };
}

function completed(given: Partial<Design>, project: string): Design {
  const { name, kpis, scope, reported } = given;
  if (!name || !kpis || !scope) {
    const missing = [!name && 'a name', !kpis && '--minimize or --maximize', !scope && '--scope'].filter(Boolean);
    const fix =
      'Run it in a terminal for an interview, or as: kaizen profile new NAME --measure CMD --minimize KPI --scope GLOB';
    throw new KaizenError('usage', `a new profile needs ${missing.join(', and ')}`, fix);
  }
  const goal = given.goal ?? sentence(kpis.map((kpi) => `${kpi.direction} ${kpi.name}`).join(' and '));
  const { sources = [], immutable = [], guards = reported ? [] : ['auto'], autonomy = 'supervised' } = given;
  // People can only report on changes that are in their real files. A worktree also needs git.
  const inPlace = Boolean(given.inPlace || (reported && !given.measure)) || !gitRootOf(project);
  return { ...given, name, goal, kpis, scope, sources, immutable, guards, autonomy, inPlace };
}

/** Tries the measurer, and gives each KPI the epsilon that its noise suggests, unless the flags give one. */
async function tried(design: Design, { flags }: Call<Flags>, places: ProfilePlaces): Promise<Designed> {
  const withEpsilon = (noise: Designed['noise']) => ({
    ...design,
    kpis: design.kpis.map((kpi) => ({ ...kpi, epsilon: flags.epsilon ?? noise[kpi.name]?.epsilon })),
  });
  const noise = await tryOut(profileOf(withEpsilon({})), {
    project: places.project,
    folder: profileFolder(places, design.name, flags.user),
    samples: Number(flags.samples ?? SAMPLES),
    onSample: (count, values) =>
      say(
        oneLine(
          `Sample ${count}: ${Object.entries(values)
            .map(([name, value]) => `${name} ${formatNumber(value)}`)
            .join(', ')}`,
          200,
        ),
      ),
  });
  for (const [name, seen] of Object.entries(noise)) say(plain(describeNoise(name, seen)));
  return { design: withEpsilon(noise), noise };
}

async function checkFree({ flags, cwd }: Call<Flags>, file: string, prompts?: Prompts): Promise<void> {
  checkNotPinned(placesFor(cwd), file);
  if (flags.force || !entryAt(file) || (await prompts?.confirm(`${file} exists. Replace it?`, false))) return;
  throw new KaizenError('usage', `${file} exists`, 'Choose another name, or add --force to replace it.');
}

async function interview(
  call: Call<Flags>,
  given: Partial<Design>,
  places: ProfilePlaces,
  fileOf: (name: string) => string,
): Promise<Designed> {
  const [prompts, { project }] = [new Prompts(), places];
  const goal =
    given.goal ?? (await prompts.text('What do you want to improve?', { example: 'Make the parser faster' }));
  const named = await prompts.until(async (again) => {
    const name = (!again && given.name) || (await askForName(prompts, goal));
    await checkFree(call, fileOf(name), prompts);
    return { ...given, goal, name };
  });
  let draft = { ...named, ...(named.kpis ? {} : await askForMeasuring(prompts, named)) };
  draft = { ...draft, ...(await askForBounds(prompts, project, draft)) };
  const { design, noise } = await prompts.until(async (again) => {
    if (again) draft = { ...draft, ...(await askForMeasuring(prompts, draft)) };
    return tried(completed(draft, project), call, places);
  });
  for (const kpi of call.flags.epsilon ? [] : design.kpis)
    kpi.epsilon = await prompts.text(`The smallest gain in ${kpi.name} that counts`, {
      initial: kpi.epsilon ?? '0',
      fault: thresholdFault,
    });
  prompts.tell(plain(profileText(design)));
  if (await prompts.confirm(`Save it as ${fileOf(design.name)}?`, true)) return { design, noise };
  throw new Cancelled();
}

export async function create(call: Call<Flags>): Promise<void> {
  const places = placesFor(call.cwd);
  const given = inFlags(call, places);
  const fileOf = (name: string) => join(profileFolder(places, name, call.flags.user), 'PROFILE.md');
  const fromFlags = async () => {
    const design = completed(given, places.project);
    await checkFree(call, fileOf(design.name), call.interactive ? new Prompts() : undefined);
    return tried(design, call, places);
  };
  const isInterview = call.interactive && !(given.name && given.kpis && given.scope);
  const designed = await unlessCancelled(isInterview ? interview(call, given, places, fileOf) : fromFlags());
  if (!designed) {
    process.exitCode = EXIT.failed;
    return say('Nothing was saved.');
  }
  const { design, noise } = designed;
  const [file, text] = [fileOf(design.name), profileText(design)];
  const { errors, warnings } = validateSource(text, file, places.project);
  if (errors.length > 0) throw new KaizenError('profile', errors.join('\n'));
  writeAtomic(file, text);
  warnings.push(
    ...(await scopeWarnings(profileOf(design), places.project)),
    ...shadowWarnings(places, design.name, call.flags.user),
  );
  for (const warning of warnings) warn(warning);
  const needsModel = !design.reported && Boolean(design.measure ?? design.generate);
  const next = `kaizen run ${shellWord(design.name)}${needsModel ? ' --agent claude' : ''}`;
  print(call, { name: design.name, file, noise, warnings }, () =>
    plain(`Saved ${file}\nAdd what you know to its guidance, then: ${next}`),
  );
}
