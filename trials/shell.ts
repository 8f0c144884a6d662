import { spawnSync } from 'node:child_process';

const TIMEOUT_MS = 20 * 60_000;

export interface Place {
  cwd: string;
  env?: NodeJS.ProcessEnv;
}

/** A string goes through the shell. `output` has both streams. */
export function attempt(command: string | readonly string[], place: Place) {
  const [program = '', ...args] = typeof command === 'string' ? ['sh', '-ec', command] : command;
  const options = { ...place, encoding: 'utf8', timeout: TIMEOUT_MS, maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr, error } = spawnSync(program, args, options);
  return { ok: status === 0, stdout: stdout ?? '', output: `${stderr ?? ''}${stdout ?? ''}${error?.message ?? ''}` };
}

/** The command's standard output. It throws if the command fails. */
export function run(command: string | readonly string[], place: Place): string {
  const { ok, stdout, output } = attempt(command, place);
  if (ok) return stdout;
  throw new Error(`\`${[command].flat().join(' ')}\` failed:\n${output.trimEnd().split('\n').slice(-30).join('\n')}`);
}
