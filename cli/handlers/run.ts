import { KaizenError } from '../../engine/errors.js';
import { listProfiles } from '../../engine/profile/index.js';
import { oneLine } from '../../engine/system/text.js';
import { columns } from '../../engine/trail/report.js';
import { parseRunOptions } from '../../wiring/options.js';
import { startRun } from '../../wiring/runs.js';
import { placesFor } from '../../wiring/toolkit.js';
import type { Call } from '../command.js';
import { runInForeground } from '../foreground.js';
import { paint, say, warn } from '../output.js';

async function offerProfiles({ cwd, interactive }: Call): Promise<string | undefined> {
  const profiles = listProfiles(placesFor(cwd)).filter(({ valid, shadowed }) => valid && !shadowed);
  if (interactive) {
    const { isCancel, select } = await import('@clack/prompts');
    const options = profiles.map(({ name, description }) => ({ value: name, hint: oneLine(description, 80) }));
    const initialValue = (profiles.find(({ origin }) => origin !== 'bundled') ?? { name: 'code-refactoring' }).name;
    const choice = await select({ message: 'Which profile?', options, initialValue, output: process.stderr });
    return isCancel(choice) ? undefined : choice;
  }
  const list = columns(profiles.map(({ name, description }) => [name, oneLine(description, 90)]));
  const fix =
    'Run `kaizen run PROFILE`, or describe a loop of your own: kaizen run --measure CMD --minimize KPI --scope GLOB';
  throw new KaizenError('usage', ['no profile was named. These can be run here:', ...list].join('\n'), fix);
}

export async function run(call: Call): Promise<void> {
  const options = parseRunOptions({ ...call.flags, profile: call.args[0] });
  if (!(options.profile ?? options.measure ?? options.minimize ?? options.maximize)) {
    options.profile = await offerProfiles(call);
    if (!options.profile) return;
  }
  const opened = await startRun(call.cwd, options);
  const { settings, agent, profile, warnings } = opened.run.state;
  const where = settings.origin ? 'in a worktree of its own' : 'in place';
  say(`${paint('bold', `Run ${settings.run_id}`, process.stderr)}: agent ${agent.name}, ${profile.autonomy}, ${where}`);
  for (const warning of warnings) warn(warning);
  await runInForeground(call, opened);
}
