// `behaviour.command`: a command of any language whose output and exit code must stay the same.
import { realpathSync } from 'node:fs';
import type { CommandResult } from '../process/command.js';
import { redact } from '../system/environment.js';
import { clip } from '../system/text.js';
import { unchecked } from './combine.js';
import type { Version } from './plan.js';
import type { Behaviour } from './verdict.js';

/** Runs the command on one version, and says in which folder. */
type RunOn = (version: Version) => Promise<CommandResult & { root: string }>;

const PARTS = ['exitCode', 'stdout', 'stderr'] as const;
/** How often the old code has to repeat itself before a difference counts. */
const REPEATS = 3;

async function outputOf(run: RunOn, version: Version) {
  const result = await run(version);
  // Old and new code have a folder each.
  const anywhere = (text: string) => text.replaceAll(realpathSync(result.root), '.').replaceAll(result.root, '.');
  return { ...result, stdout: anywhere(result.stdout), stderr: anywhere(result.stderr) };
}

/** What each did, at the first line that differs. */
function describe(part: (typeof PARTS)[number], outputs: readonly CommandResult[]): string[] {
  if (part === 'exitCode') return outputs.map(({ exitCode }) => `exits with code ${exitCode}`);
  const [old = [], fresh = []] = outputs.map((output) => output[part].split('\n'));
  const at = [...old, undefined].findIndex((line, index) => line !== fresh[index]);
  const column = [...(old[at] ?? '').split(''), undefined].findIndex((letter, index) => letter !== fresh[at]?.[index]);
  const quoted = (line: string) => JSON.stringify(clip(redact(line).slice(Math.max(0, column - 200)), 500));
  return [old[at], fresh[at]].map(
    (line) => `prints ${line === undefined ? 'nothing' : quoted(line)} as line ${at + 1} of ${part}`,
  );
}

export async function compareCommand(command: string, run: RunOn): Promise<Behaviour> {
  const old = await outputOf(run, 'old');
  if (old.timedOut) return unchecked('behaviour.command timed out on the old code');
  if (old.exitCode === 126 || old.exitCode === 127)
    return unchecked('behaviour.command names a program that cannot be run');
  const fresh = await outputOf(run, 'new');
  if (fresh.timedOut) return unchecked('behaviour.command timed out on the new code');
  if (old.truncated) return unchecked('behaviour.command prints more than 16 MB');

  const differing = PARTS.filter((part) => old[part] !== fresh[part]);
  if (differing.length === 0) return { verdict: 'same', calls: 1, unrun_lines: [] };
  let steady = differing;
  for (let repeats = 0; repeats < REPEATS && steady.length > 0; repeats++) {
    const again = await outputOf(run, 'old');
    steady = steady.filter((part) => again[part] === old[part]);
  }
  const [part] = steady;
  if (part) {
    const [before = '', after = ''] = describe(part, [old, fresh]);
    return { verdict: 'differs', calls: 0, unrun_lines: [], example: { call: command, old: before, new: after } };
  }
  // Build tools write their progress and their times there.
  if (differing.join() === 'stderr') return { verdict: 'same', calls: 1, unrun_lines: [] };
  return unchecked('behaviour.command gives different results on the same code');
}
