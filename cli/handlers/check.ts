import { appendFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { writeAtomic } from '../../engine/system/files.js';
import { checkProject } from '../../wiring/check/index.js';
import { checkMarkdown, checkText } from '../../wiring/check/report.js';
import { parseRunOptions } from '../../wiring/options.js';
import type { Call } from '../command.js';
import { EXIT, paint, print, warn } from '../output.js';
import { inForeground } from './landing.js';

export async function check(call: Call<{ base?: string; markdown?: string }>): Promise<void> {
  const { base, markdown } = call.flags;
  const options = { ...parseRunOptions({ ...call.flags, profile: call.args[0] }), base };
  const checked = await checkProject(call.cwd, options, (run, work) => inForeground(run, 'Checking', work));
  for (const warning of checked.warnings) warn(warning);
  if (markdown) writeAtomic(resolve(call.cwd, markdown), checkMarkdown(checked));
  const { GITHUB_STEP_SUMMARY } = process.env;
  if (GITHUB_STEP_SUMMARY) appendFileSync(GITHUB_STEP_SUMMARY, `${checkMarkdown(checked)}\n`);
  print(call, checked, () => paint(undefined, checkText(checked)));
  if (!checked.holds) process.exitCode = EXIT.failed;
}
