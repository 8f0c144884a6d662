import { join } from 'node:path';
import { findGuards, gitRootOf } from '../../engine/index.js';
import { kpiNameFrom, nameFault, pathFault, patternFault, readAutonomy } from '../../engine/profile/index.js';
import { entryAt } from '../../engine/system/files.js';
import { builtinKpis, type Design, type DesignedKpi } from '../../wiring/design/design.js';
import type { Prompts } from './prompts.js';
import { DIRECTIONS } from './set-up.js';

type Measuring = Pick<Design, 'kpis' | 'measure' | 'reported' | 'generate'>;
type Bounds = Pick<Design, 'sources' | 'scope' | 'immutable' | 'guards' | 'autonomy'>;

const present = (project: string, names: string[]): string =>
  names.filter((name) => entryAt(join(project, name))).join(', ');

export function askForName(prompts: Prompts, goal: string): Promise<string> {
  const words = goal
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    ?.filter((word) => !/^(the|an?|make|our|my|of)$/.test(word));
  return prompts.text('A name for the profile', { initial: words?.slice(0, 3).join('-'), fault: nameFault });
}

async function askForKpis(prompts: Prompts, way: string): Promise<DesignedKpi[]> {
  const example = { command: 'parse_ms, as the command prints it; wall_seconds is its own time' }[way] ?? 'lead_time';
  const known = builtinKpis();
  if (way === 'builtin') prompts.tell(`Kaizen measures: ${known.join(', ')}`);
  const kpis: DesignedKpi[] = [];
  for (;;) {
    const typed = await prompts.text(kpis.length === 0 ? 'The KPI' : 'Another KPI, which must not get worse', {
      example: way === 'builtin' ? known[0] : example,
      optional: kpis.length > 0,
    });
    if (!typed) return kpis;
    const name = way === 'command' ? typed : kpiNameFrom(typed);
    const direction = await prompts.choose(`Which is better for ${name}?`, DIRECTIONS);
    const unit = await prompts.text('Its unit', { optional: true });
    const description = way === 'generate' ? await prompts.text('How exactly is it worked out?') : undefined;
    kpis.push({ name, direction, unit, description });
  }
}

/** Asks for a pattern for each KPI. A command that failed and was entered again probably prints an unknown format. */
async function withPatterns(prompts: Prompts, kpis: DesignedKpi[]): Promise<DesignedKpi[]> {
  const found: DesignedKpi[] = [];
  for (const kpi of kpis) {
    const options = { optional: true, initial: kpi.pattern, example: 'took ([\\d.]+)', fault: patternFault };
    found.push({ ...kpi, pattern: await prompts.text(`A regular expression that captures ${kpi.name}`, options) });
  }
  return found;
}

/** Asks how to measure. `earlier` holds the previous answers, if trying them failed. */
export async function askForMeasuring(prompts: Prompts, earlier: Partial<Measuring>): Promise<Measuring> {
  const way = await prompts.choose('Where do the numbers come from?', {
    command: 'A command prints them',
    builtin: "One of kaizen's own measurers",
    reported: 'A person reports them',
    generate: 'Have a model write a measurer',
  });
  const measure =
    way === 'command'
      ? await prompts.text('The command', { initial: earlier.measure, example: 'npm run bench' })
      : undefined;
  const generate =
    way === 'generate'
      ? await prompts.choose('In which language?', { python: 'Python', typescript: 'TypeScript' })
      : undefined;
  const names = earlier.kpis?.map(({ name }) => name).join(', ');
  const same = names && (await prompts.confirm(`Keep the KPIs ${names}?`, true)) ? earlier.kpis : undefined;
  const kept = same && measure && measure === earlier.measure ? await withPatterns(prompts, same) : same;
  return { measure, generate, reported: way === 'reported', kpis: kept ?? (await askForKpis(prompts, way)) };
}

async function askForGuards(prompts: Prompts, project: string): Promise<string[]> {
  const found = findGuards(project, gitRootOf(project) ?? project).map(({ command }) => command);
  if (found.length > 0 && (await prompts.confirm(`Must ${found.join(' and ')} pass after each change?`, true)))
    return ['auto'];
  return [
    (await prompts.text('A command that must pass after each change', { optional: true, example: 'npm test' })) ||
      'none',
  ];
}

async function askForAutonomy(prompts: Prompts): Promise<string> {
  const level = await prompts.choose('Who approves a change before it is tried?', {
    supervised: 'I do, each one',
    hybrid: 'I do, after the first few iterations',
    autonomous: 'Nobody: the numbers and the guards decide',
  });
  if (level !== 'hybrid') return level;
  const fault = (count: string) => (readAutonomy(`hybrid(${count})`) ? undefined : 'Write a whole number.');
  return `hybrid(${await prompts.text('After how many?', { initial: '3', fault })})`;
}

const askForScope = (prompts: Prompts, project: string): Promise<string[]> =>
  prompts.list('What may change? Folders, files or globs', {
    initial: present(project, ['src', 'lib']),
    fault: pathFault,
  });

/** Asks only for what the flags left open. */
export async function askForBounds(prompts: Prompts, project: string, given: Partial<Design>): Promise<Bounds> {
  const sources =
    given.sources ??
    (await prompts.list('Background for the agents', {
      optional: true,
      example: 'docs/design.md, or git for the recent history',
    }));
  const scope = given.scope ?? (await askForScope(prompts, project));
  const immutable =
    given.immutable ??
    (await prompts.list('What must never change?', {
      optional: true,
      initial: present(project, ['test', 'tests', 'bench']),
      fault: pathFault,
    }));
  const guards = given.guards ?? (given.reported ? [] : await askForGuards(prompts, project));
  const autonomy = given.autonomy ?? (await askForAutonomy(prompts));
  return { sources, scope, immutable, guards, autonomy };
}
