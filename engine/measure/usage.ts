// KPIs that any command has without printing them: its CPU time, its memory and the instructions that it runs.

import type { CommandResult } from '../process/command.js';
import { shellWord } from '../system/text.js';
import { type Printed, printsByName } from './output/streams.js';
import type { AskedKpi } from './output/survey.js';

export interface Runner {
  /** Runs a shell command, or a program with arguments. People see `shownAs` in its place. */
  execute(command: string | readonly string[], env?: Record<string, string>, shownAs?: string): Promise<CommandResult>;
  /** Removes what a command left behind, so that the next cannot use it. */
  cleanUp?(): Promise<unknown>;
}

/** A script that runs its arguments, and then adds a line to stderr: the mark, the KPI's name and what it found. */
interface Meter {
  script: string;
  read(found: string): number;
  needs: string;
}

const MARK = 'kaizen-usage';

const METERS: Record<string, Meter> = {
  // The `times` of bash counts milliseconds, and that of dash hundredths. Its second line is for the children.
  // Without --norc, a bash whose stdin is a socket would run the user's .bashrc.
  cpu_seconds: {
    script: `shell=/bin/sh; command -v bash >/dev/null && shell='bash --posix --norc'
      exec $shell -c '"$@"; code=$?
      { printf "\\n${MARK} cpu_seconds "; times; } >&2; exit $code' sh "$@"`,
    read: (found) =>
      [...found.matchAll(/(\d+)m(\d+)[.,](\d+)s/g)]
        .slice(2, 4)
        .reduce((sum, [, minutes, whole, part]) => sum + 60 * Number(minutes) + Number(`${whole}.${part}`), 0),
    needs: 'a shell with `times`',
  },
  peak_memory_mb: {
    script: `if env time -q -f '' /bin/sh -c : 2>/dev/null; then exec env time -q -f '\\n${MARK} peak_memory_mb %M' "$@"; fi
      command -v python3 >/dev/null && exec python3 -I -S -c 'import os, signal, sys
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
_, status, used = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print("\\n${MARK} peak_memory_mb", used.ru_maxrss >> (10 if sys.platform == "darwin" else 0), file=sys.stderr)
sys.exit(os.WEXITSTATUS(status) if os.WIFEXITED(status) else 128 + os.WTERMSIG(status))' "$@"
      "$@"; code=$?; printf '\\n${MARK} peak_memory_mb none\\n' >&2; exit $code`,
    read: (found) => Number.parseInt(found, 10) / 1024,
    needs: 'GNU time or python3',
  },
  // Many virtual machines have perf, but no counters for it to read.
  instructions: {
    script: `counts=$(mktemp -d) || exit
      if perf stat -x, -e instructions:u true 2>&1 | grep -q '^[0-9]'; then
        perf stat -x, -e instructions:u -o "$counts/perf" "$@"
      elif command -v valgrind >/dev/null; then
        valgrind --tool=cachegrind --cache-sim=no --branch-sim=no --trace-children=yes --vgdb=no \\
          --log-file=/dev/null --cachegrind-out-file="$counts/%p" "$@"
      else "$@"; fi
      code=$?
      cat "$counts"/* 2>/dev/null | awk -F '[ ,]' '/^summary: / { n += $2 } /^[0-9]+,.*instructions/ { n += $1 }
        END { printf "\\n${MARK} instructions %s\\n", n ? sprintf("%.0f", n) : "none" }' >&2
      rm -rf "$counts"; exit $code`,
    read: (found) => Number.parseInt(found, 10),
    needs: 'valgrind, or a perf that can read the counters of the processor',
  },
};

const REPORT = new RegExp(`\\n${MARK} (\\w+) (.*\\n(?:\\d+m[\\d.,]+s .*\\n)?)`, 'g');

type Execute = Runner['execute'];
type Metered = CommandResult & Printed;

/** The last name is nearest to the command. */
async function metered(execute: Execute, names: string[], command: string, env = {}): Promise<Metered> {
  const variable = (name: string) => `KAIZEN_METER_${name.toUpperCase()}`;
  // In variables, since the sandbox shows a command the paths that it names.
  const scripts = Object.fromEntries(names.map((name) => [variable(name), METERS[name]?.script ?? '']));
  const meters = names.map((name) => `/bin/sh -c "$${variable(name)}" sh `).join('');
  const line = names.length > 0 ? `exec ${meters}/bin/sh -c ${shellWord(command)}` : command;
  const result = await execute(line, { ...env, ...scripts }, command);
  // A meter writes after the command has ended, so its line is the last of its name.
  const found = new Map([...result.stderr.matchAll(REPORT)].map(([, name, text]) => [name, text]));
  const usage = names.map((name) => {
    const value = METERS[name]?.read(found.get(name) ?? '') ?? Number.NaN;
    const problem = `${name} was not printed, and to measure it kaizen needs ${METERS[name]?.needs}. Install that.`;
    return [name, found.has(name) && Number.isFinite(value) ? Number(value.toPrecision(15)) : problem];
  });
  return { ...result, stderr: result.stderr.replace(REPORT, ''), usage: Object.fromEntries(usage) };
}

/** Runs a measurer's commands under the meters that its KPIs need. */
export class Meters {
  private readonly names: string[];
  /** By command. One that counts for itself may not work inside another counter, so it is first run without. */
  private readonly printsCount = new Map<string, boolean>();

  constructor(private readonly kpis: readonly AskedKpi[]) {
    this.names = Object.keys(METERS).filter((name) => kpis.some((kpi) => kpi.name === name && !kpi.pattern));
  }

  around<Target extends Runner>(target: Target): Target {
    if (this.names.length === 0) return target;
    const execute: Execute = (command, env) =>
      typeof command === 'string' ? this.run(target, command, env) : target.execute(command, env);
    return { ...target, execute };
  }

  private async run({ execute, cleanUp }: Runner, command: string, env?: Record<string, string>): Promise<Metered> {
    const light = this.names.filter((name) => name !== 'instructions');
    const plain = () => metered(execute, light, command, env);
    if (light.length === this.names.length || this.printsCount.get(command)) return plain();
    if (!this.printsCount.has(command)) {
      const result = await plain();
      if (result.exitCode !== 0) return result;
      this.printsCount.set(command, printsByName(result, { name: 'instructions' }));
      if (this.printsCount.get(command)) return result;
      await cleanUp?.();
    }
    const counted = await metered(execute, ['instructions'], command, env);
    if (this.kpis.length === 1 || counted.exitCode !== 0) return counted;
    // Counting can slow a command fifty times over, so the other KPIs come from a run of their own.
    await cleanUp?.();
    const result = await plain();
    return { ...result, usage: { ...result.usage, ...counted.usage }, countingMs: counted.ms };
  }
}
