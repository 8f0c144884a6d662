// What knobs change in the plan of a run.

import { KaizenError } from '../errors.js';
import { type FileReader, filesIn, startKnobs } from '../knobs/setting.js';
import type { AgentChoice } from '../loop/settings.js';
import { runCommand } from '../process/command.js';
import type { LoadedProfile, Profile } from '../profile/index.js';
import { filesOfKnobs, type Knob } from '../profile/knobs.js';
import { projectEnvironment } from '../system/environment.js';
import { shellWord } from '../system/text.js';
import { Scope } from '../workspace/scope.js';

/** Where there is no budget to end a search. */
const SEARCH_PATIENCE = 100;

export function withKnobsInScope(profile: Profile): Profile {
  if (!profile.knobs) return profile;
  const { mutation_targets: targets } = profile;
  const defaults = [...new Set([...targets.defaults, ...filesOfKnobs(profile.knobs)])];
  return { ...profile, mutation_targets: { ...targets, defaults } };
}

/** The knobs with the values that they have in these files, and why any cannot be used. `source` is the profile's file. */
export function checkKnobs(profile: Profile, read: FileReader, source?: Pick<LoadedProfile, 'file' | 'written'>) {
  const scope = Scope.of(withKnobsInScope(profile));
  const started = startKnobs(profile.knobs ?? [], read);
  const errors = started.flatMap((knob, index) => {
    const position = source?.written?.knobs[index];
    const place = position ? `${source.file}:${position.line}:${position.column}` : '--knob';
    if (knob instanceof KaizenError) return `${place}: ${knob.message}`;
    if (scope.allows(knob.file)) return [];
    return `${place}: the knob ${knob.name} is in ${knob.file}, which is immutable or left out; allow that file, or move the value`;
  });
  return { knobs: started.filter((knob): knob is Knob => !(knob instanceof KaizenError)), errors };
}

/** As text, git's output would lose the file's encoding. */
async function committedBytes(project: string, commit: string, file: string): Promise<Buffer> {
  const command = `git cat-file blob ${shellWord(`${commit}:./${file}`)} | base64`;
  const { stdout } = await runCommand(command, { cwd: project, env: projectEnvironment(), timeoutMs: 60_000 });
  return Buffer.from(stdout, 'base64');
}

/** The knobs' files as the run will find them: in its first commit, or on disk. `files` are all the regular ones there. */
async function filesAtStart(knobs: readonly Knob[], project: string, files: readonly string[], commit?: string) {
  const onDisk = filesIn(project);
  const contents = new Map<string, ReturnType<FileReader>>();
  for (const file of filesOfKnobs(knobs)) {
    if (files.includes(file)) {
      contents.set(file, commit ? await committedBytes(project, commit, file) : onDisk(file));
    } else if (commit && onDisk(file)) {
      const message = `${file} holds a knob, but is not a committed regular file`;
      throw new KaizenError('usage', message, 'Commit it, or pass --in-place. For a link, name the file it leads to.');
    }
  }
  return (file: string) => contents.get(file);
}

export interface KnobPlan {
  project: string;
  profile: Profile;
  loaded?: LoadedProfile;
  agent: AgentChoice;
  /** `--patience` was given. */
  hasPatienceFlag?: boolean;
}

/** The profile with its knobs found. Most settings that a search tries are misses, so by default those do not end it. */
export async function withKnobsFound(plan: KnobPlan, files: readonly string[], commit?: string): Promise<Profile> {
  const { profile, loaded } = plan;
  if (!profile.knobs) return profile;
  const read = await filesAtStart(profile.knobs, plan.project, files, commit);
  const isOwn = loaded && profile.knobs === loaded.profile.knobs;
  const source = isOwn ? { ...loaded, file: loaded.file.replace(`${plan.project}/`, '') } : undefined;
  const { knobs, errors } = checkKnobs(profile, read, source);
  if (errors.length > 0) throw new KaizenError('profile', errors.join('\n'));
  const keepsPatience = plan.agent.name !== 'builtin' || plan.hasPatienceFlag || loaded?.written?.patience;
  const patience = keepsPatience ? profile.convergence.patience : profile.iteration_budget || SEARCH_PATIENCE;
  return { ...profile, knobs, convergence: { ...profile.convergence, patience } };
}
