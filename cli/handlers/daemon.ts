import { type DaemonResult, runDaemon } from '../../daemon/index.js';
import { KaizenError } from '../../engine/errors.js';
import { describeService, installService } from '../../wiring/schedules/service.js';
import { daemonPid } from '../../wiring/schedules/store.js';
import type { Call } from '../command.js';
import { EXIT, log, print, say } from '../output.js';

interface Flags {
  once?: boolean;
  parallel?: string;
  print?: boolean;
}

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;

function parallelOf({ parallel = '1' }: Flags): number {
  if (/^[1-9]\d?$/.test(parallel)) return Number(parallel);
  throw new KaizenError('usage', `--parallel is "${parallel}", but needs a whole number from 1 to 99`);
}

function exitCodeOf(results: DaemonResult[]): number {
  const worst = (['failed', 'flagged', 'paused'] as const).find((each) =>
    results.some(({ outcome }) => outcome === each),
  );
  return worst ? EXIT[worst] : 0;
}

/** With nothing to do, `--once` prints nothing, so that cron sends no mail. */
export async function serve(call: Call<Flags>): Promise<void> {
  const { once = false } = call.flags;
  const parallel = parallelOf(call.flags);
  const stop = new AbortController();
  for (const signal of SIGNALS) process.on(signal, () => stop.abort());
  const results = await runDaemon({ once, parallel, stop: stop.signal, log }).catch((error: unknown) => {
    // The other daemon serves whatever is due.
    if (once && error instanceof KaizenError && error.code === 'busy' && daemonPid()) return undefined;
    throw error;
  });
  if (call.json) print(call, { results: results ?? [], daemon_pid: daemonPid() ?? null }, () => '');
  if (!once) log('The daemon has stopped.');
  else if (call.interactive && !results?.length && !stop.signal.aborted)
    say(results ? 'Nothing is due.' : `Process ${daemonPid()} is the daemon, and serves what is due.`);
  process.exitCode = exitCodeOf(results ?? []);
}

export async function install(call: Call<Flags>): Promise<void> {
  if (call.flags.once) throw new KaizenError('usage', '--once is not for a service', 'Leave it out, or use cron.');
  const service = describeService(parallelOf(call.flags));
  if (call.flags.print) return print(call, service, () => service.content.trimEnd());
  const { backup } = installService(service);
  print(call, { ...service, backup }, () =>
    [
      `Wrote ${service.file}${backup ? `; the earlier one is now ${backup}` : ''}.`,
      '\nStart the daemon, now and after each restart:',
      ...service.enable.map((command) => `  ${command}`),
      `\nIts log: ${service.logs}`,
      `It does not see your shell's variables. Put API keys in ${service.environment_file}, as NAME=value lines,`,
      'and make that file yours alone with `chmod 600`.',
    ].join('\n'),
  );
}
