// What every job of a batch is to do. It is checked when it is added, so that a mistake does not show 200 times at night.
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { KaizenError } from '../../engine/errors.js';
import { formatDiagnostic, reportedKpis } from '../../engine/profile/index.js';
import { nameFault } from '../../engine/profile/values.js';
import { holdsApiKey, redact } from '../../engine/system/environment.js';
import { readText, writeAtomic } from '../../engine/system/files.js';
import { FORMAT_VERSION } from '../../engine/system/package.js';
import { gitRootOf } from '../../engine/workspace/project.js';
import { isPaid } from '../agent.js';
import { AGENTS } from '../config.js';
import { parseRunOptions, type RunOptions, runOptionsSchema } from '../options.js';
import { destinationSchema, parseDestination } from '../requests/options.js';
import { checkHasEnd, planRun, type RunPlan } from '../runs.js';
import { fetchShared } from '../shared-profile/fetch.js';

const NAME = /^\w[\w.-]*$/;
const REF = /^(?!.*\.\.)\w[\w./+@-]*$/;
/** Where a profile that travels with a job lies in the run's trail. */
const PROFILE_FOLDER = 'job-profile';

const fileSchema = z.object({
  path: z.string().refine((path) => path.split('/').every((name) => /^[^.]/.test(name))),
  base64: z.base64(),
  executable: z.boolean(),
});

export const orderSchema = z.object({
  format_version: z.number().max(FORMAT_VERSION, 'a newer kaizen added it; update this worker'),
  profile: z.string().refine((name) => !nameFault(name)),
  /** Absent for a bundled profile, or one made of flags. */
  files: z.array(fileSchema).optional(),
  options: runOptionsSchema,
  ref: z.string().regex(REF).optional(),
  label: z.string().regex(NAME).optional(),
  pr: destinationSchema.optional(),
  /** What the whole batch may spend. */
  usd: z.number().optional(),
  /** The moment by which the whole batch has ended. */
  until: z.iso.datetime().optional(),
  schedule: z.string().regex(NAME).optional(),
});
export type Order = z.infer<typeof orderSchema>;

export interface OrderFlags {
  ref?: string;
  label?: string;
  pr?: boolean;
  maxUsdEach?: string;
}

export function checkName(flag: string, name: string): string {
  if (NAME.test(name)) return name;
  throw new KaizenError('usage', `${flag} is "${name}"`, 'Use letters, digits, "-", "_" and ".", as in quiet-1.');
}

function checkUnattended({ profile, loaded, user }: RunPlan, { autonomy }: RunOptions): void {
  const refuse = (why: string, fix: string) => new KaizenError('usage', `a job runs unattended, but ${why}`, fix);
  const locally = 'Run it with `kaizen run` or `kaizen schedule add`.';
  const reported = reportedKpis(profile).map(({ name }) => name);
  if (reported.length > 0) throw refuse(`${profile.name} needs a person to report ${reported.join(', ')}`, locally);
  if (profile.workspace.mode === 'in-place' || user)
    throw refuse(
      `this run would ${user ? 'be filed under a user' : 'work in place'}, and leave nothing to push`,
      locally,
    );
  // A profile that says nothing is supervised too, but its author has not asked for that.
  const isAsked =
    autonomy || (loaded && loaded.origin !== 'bundled' && /^autonomy\s*:/m.test(readText(loaded.file) ?? ''));
  if (isAsked && profile.autonomy !== 'autonomous')
    throw refuse(`${profile.autonomy} needs a person to approve changes`, 'Add --autonomy autonomous.');
}

/** A profile with a folder of its own takes all of that, and any other the files that it names. Hidden ones, such as .env, stay. */
async function filesOf({ loaded }: RunPlan, cwd: string): Promise<Order['files']> {
  if (!loaded || loaded.origin === 'bundled') return undefined;
  const folder = dirname(loaded.file);
  const hasOwnFolder = basename(loaded.file) === 'PROFILE.md' && gitRootOf(folder) !== folder && folder !== homedir();
  const { files } = await fetchShared(hasOwnFolder ? folder : loaded.file, cwd, {});
  return files
    .filter(({ path }) => fileSchema.shape.path.safeParse(path).success)
    .map(({ path, bytes, executable }) => {
      checkNoKey(join(folder, path), bytes);
      return { path, base64: bytes.toString('base64'), executable };
    });
}

function checkNoKey(where: string, bytes: Buffer): void {
  if (!holdsApiKey(bytes) && redact(bytes.toString()) === bytes.toString()) return;
  const fix = "Take it out, and set it in each worker's environment: nothing secret goes into the queue.";
  throw new KaizenError('usage', `there is a key or token in ${where}`, fix);
}

/** The agent is settled here, so that no worker's settings spend money unasked. */
function agentOptions({ agent: { name, command, models = {}, base_url } }: RunPlan): RunOptions {
  const model = Object.entries(models).flatMap(([role, each]) => (each ? `${role}=${each}` : []));
  return { agent: AGENTS.find((each) => each === name), agentCommand: command, model, baseUrl: base_url };
}

function perRunLimit(cwd: string, given: RunOptions, each: string | undefined): number | undefined {
  if (each !== undefined && !(Number(each) > 0))
    throw new KaizenError('usage', `--max-usd-each is "${each}", but needs a number above 0`);
  if (each !== undefined || given.maxUsd === undefined) return each === undefined ? undefined : Number(each);
  return Math.min(given.maxUsd, planRun(cwd, { ...given, maxUsd: undefined }).profile.limits.usd ?? given.maxUsd);
}

export async function orderFrom(cwd: string, flags: OrderFlags & { profile?: string }, isScheduled: boolean) {
  const { ref, label, pr } = flags;
  const given = parseRunOptions(flags);
  const maxUsd = perRunLimit(cwd, given, flags.maxUsdEach);
  const plan = planRun(cwd, { ...given, maxUsd });
  checkUnattended(plan, given);
  if (!given.until) checkHasEnd(plan);
  const { usd, tokens, minutes } = plan.profile.limits;
  if (isScheduled && isPaid(plan.agent) && (usd ?? tokens ?? minutes ?? given.until) === undefined)
    throw new KaizenError(
      'usage',
      `a schedule with the paid agent ${plan.agent.name} needs a limit`,
      'Add --max-usd N.',
    );
  if (ref !== undefined && !REF.test(ref))
    throw new KaizenError('usage', `--ref is "${ref}"`, 'Name a branch, a tag or a commit.');
  const destination = parseDestination(flags);
  if (!pr && Object.keys(destination).length > 0)
    throw new KaizenError('usage', '--base, --draft, --forge and --forge-url are for a pull request', 'Add --pr.');

  const files = await filesOf(plan, cwd);
  const options = {
    ...given,
    ...agentOptions(plan),
    autonomy: 'autonomous',
    maxUsd,
    ...(files && { profile: undefined }),
  };
  checkNoKey("the run's options", Buffer.from(JSON.stringify(options)));
  const order: Order = {
    format_version: FORMAT_VERSION,
    profile: plan.profile.name,
    files,
    options,
    ref,
    label: label === undefined ? undefined : checkName('--label', label),
    pr: pr ? destination : undefined,
    usd: given.maxUsd,
  };
  const warnings = plan.loaded?.warnings.map(formatDiagnostic) ?? [];
  if (usd !== undefined && plan.agent.command)
    warnings.push('Kaizen cannot see what an agent command spends, so the cost limit does not cover it.');
  return { order, warnings };
}

/** The options of the job's run. A profile that came with the job goes into the trail, and travels on with that. */
export function optionsFor({ options, files }: Order, trail: string): RunOptions {
  const folder = join(trail, PROFILE_FOLDER);
  for (const { path, base64, executable } of files ?? [])
    writeAtomic(join(folder, path), Buffer.from(base64, 'base64'), { mode: executable ? 0o755 : 0o644 });
  return files ? { ...options, profile: folder } : options;
}
