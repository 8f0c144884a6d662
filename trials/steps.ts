// What the README tells a new user to type, and the checks after each command.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunEvent } from '../engine/loop/events.js';
import { attempt, type Place, run } from './shell.js';
import { differences, type Snapshot, snapshot } from './snapshot.js';
import type { Edit, Trial } from './trial.js';
import { newUser } from './user.js';

/** The cells of a row. A step that was not reached has none. */
export type Result = Partial<Record<'guard' | 'gain' | 'verify' | 'merge' | 'untouched', string>>;

interface Summary {
  run_id: string;
  branch: string;
  iterations_kept: number;
  improvement: Record<string, string>;
}

/** The flags for an agent that makes this edit, and has nothing more to offer afterwards. */
function scriptedAgent({ title, file, lines: [first, last], text }: Edit, project: string, folder: string): string[] {
  const lines = readFileSync(join(project, file), 'utf8').split('\n');
  const edited = join(folder, 'edited');
  writeFileSync(edited, lines.toSpliced(first - 1, last - first + 1, text).join('\n'));
  return ['--agent-command', `cat "${edited}" > ${file} && echo "TITLE: ${title}"`];
}

function guardsOf(project: string, runId: string): string {
  const journal = readFileSync(join(project, '.kaizen/runs', runId, 'events.jsonl'), 'utf8').trimEnd();
  const events = journal.split('\n').map((line) => JSON.parse(line) as RunEvent);
  const guards = events.flatMap((event) => (event.type === 'prepared' ? event.prepared.guards : []));
  if (guards.length === 0) throw new Error('kaizen found no guard');
  return guards.map(({ name, command }) => `\`${command.length > 50 ? name : command}\``).join(', ');
}

function gainOf({ iterations_kept, improvement }: Summary): string {
  if (iterations_kept === 0) throw new Error('the run kept no change');
  const moved = Object.entries(improvement).filter(([, change]) => Number.parseFloat(change));
  return `${iterations_kept} kept: ${moved.map(([name, gain]) => `${gain} ${name.replace('_complexity', '')}`).join(', ')}`;
}

function expectSame(before: Snapshot, place: Place, when: string, except: readonly string[] = []): void {
  const changed = differences(before, snapshot(place)).filter((key) => !except.includes(key));
  if (changed.length > 0) throw new Error(`${changed.length} changed ${when}: ${changed.slice(0, 10).join(', ')}`);
}

/** Fills in `result` as it goes, and throws at the first fault. What kaizen prints goes to `folder`/log. */
export function tryProject(trial: Trial, folder: string, result: Result, flags: readonly string[]): void {
  const place = newUser(trial, folder);
  const log = (args: readonly string[], output: string) =>
    appendFileSync(join(folder, 'log'), `\n$ kaizen ${args.join(' ')}\n${output}`);
  const kaizen = (...args: string[]) => {
    const { ok, output, stdout } = attempt(['kaizen', ...args], place);
    log(args, output);
    if (!ok) throw new Error(`\`kaizen ${args[0]}\` failed:\n${output.trimEnd().split('\n').slice(-20).join('\n')}`);
    return stdout;
  };
  const { profile = 'code-refactoring', edit, needsIgnored } = trial;
  const agent = edit ? scriptedAgent(edit, place.cwd, folder) : [];
  const start = ['run', ...[profile].flat(), '--autonomy', 'autonomous', ...agent, ...flags];
  let before = snapshot(place);

  if (needsIgnored) {
    const { ok, output } = attempt(['kaizen', ...start], place);
    log(start, output);
    if (ok || !output.includes(needsIgnored) || !output.includes('.worktreeinclude'))
      throw new Error(`a run without ${needsIgnored} must fail, name that file and say how to bring it`);
    expectSame(before, place, 'in the run that failed');
    writeFileSync(join(place.cwd, '.worktreeinclude'), `${needsIgnored}\n`);
    before = snapshot(place);
  }

  if (typeof profile === 'string') kaizen('measure', profile, ...flags);
  kaizen(...start);
  const summary = JSON.parse(kaizen('resume', '--json')) as Summary;
  result.guard = `${guardsOf(place.cwd, summary.run_id)}${start.includes('--guard') ? ' (given)' : ''}`;
  result.gain = gainOf(summary);
  if (!kaizen('history').includes(summary.run_id)) throw new Error('`kaizen history` does not show the run');
  kaizen('verify');
  result.verify = 'ok';
  expectSame(before, place, 'before the merge');

  const tree = run(['git', 'rev-parse', `${summary.branch}^{tree}`], place);
  const merged = run(['git', 'diff', '--name-only', '-z', 'HEAD', summary.branch], place).split('\0').slice(0, -1);
  kaizen('merge');
  if (run('git rev-parse HEAD^{tree}', place) !== tree || run(['git', 'status', '--short', ...merged], place))
    throw new Error("after the merge, the checkout does not hold the run's changes");
  result.merge = 'ok';
  const expected = ['ref refs/heads/main', ...merged.flatMap((path) => [`file ${path}`, `index ${path}`])];
  expectSame(before, place, 'outside the merge', expected);
  result.untouched = `${[...before.keys()].filter((key) => key.startsWith('file ') && !expected.includes(key)).length} paths`;
}
