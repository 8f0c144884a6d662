import { readdirSync } from 'node:fs';
import { ps, readProc, statOf } from '../system/identity.js';

/** A command's processes: those in the leader's group, and those with the marker in their environment. */
export interface Tree {
  leader: number;
  marker: string;
}

/** How long a program that is ended gently has to clear up. */
export const GRACE_MS = 1000;

/**
 * The arguments for a shell that becomes the program, after leaving a watchdog in its process group. The watchdog
 * reads a pipe from kaizen, which closes when kaizen dies for any reason, and then kills the tree.
 */
export function supervised(argv: readonly string[], marker: string, gentle = false): string[] {
  const warning = gentle ? `kill -TERM 0; sleep ${GRACE_MS / 1000};` : '';
  const strays = `for f in $(env -u ${marker} grep -ls ${marker} /proc/[0-9]*/environ); do p=\${f#/proc/}; p=\${p%/*}; [ "$p" = "$me" ] || kill -9 "$p"; done`;
  const watchdog = `( (trap '' TERM INT HUP; read _ <&3; ${warning} read me _ </proc/self/stat; ${strays}; kill -9 0) </dev/null >/dev/null 2>&1 & )`;
  return ['-c', `${watchdog}; exec "$@" 3<&-`, 'kaizen', ...argv];
}

export function kill(pid: number, signal: NodeJS.Signals = 'SIGKILL'): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended by itself.
  }
}

/** It is running or waits for the disk, and has memory of its own, which the dead and the kernel's threads have not. */
function isAtWork(pid: number): boolean {
  const [state, ...fields] = statOf(pid) ?? [];
  const virtualSize = Number(fields[19]);
  return (state === 'R' || state === 'D') && virtualSize > 0;
}

const LONGEST_EXEC_MS = 100;

/** The environment reads as empty while a process is turning into another program. */
function environmentOf(pid: number): string {
  const deadline = performance.now() + LONGEST_EXEC_MS;
  let text = readProc(`/proc/${pid}/environ`);
  for (let mayChange = true; text === '' && mayChange; text = readProc(`/proc/${pid}/environ`)) {
    mayChange = isAtWork(pid) && performance.now() < deadline;
    if (mayChange) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  }
  return text ?? '';
}

const carries = (pid: number, marker: string): boolean => environmentOf(pid).includes(marker);

/** Only these can be the leader's own: the younger processes, or all once the ids have wrapped around. Linux only. */
function startedAfter(leader: number): number[] {
  if (process.platform !== 'linux') return [];
  const newest = Number(readProc('/proc/sys/kernel/ns_last_pid'));
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > (newest >= leader ? leader : 0));
}

const MAX_SWEEPS = 50;

/**
 * Processes that left the group, as daemons do, still carry the marker in their environment. Any of them may have
 * forked and ended since it was listed, so the sweeps go on until one lists nothing new.
 */
export function killTree(leader: number | undefined, marker: string): void {
  if (leader === undefined) return;
  kill(-leader);
  const seen = new Set<number>();
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const unseen = startedAfter(leader).filter((pid) => !seen.has(pid));
    if (unseen.length === 0) return;
    for (const pid of unseen) {
      seen.add(pid);
      if (carries(pid, marker)) kill(pid);
    }
  }
}

/** The unit of /proc's times, on every kind of Linux. */
const TICK_MS = 10;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function fromProc({ leader, marker }: Tree): number {
  const times = [...new Set([leader, ...startedAfter(leader)])].map((pid) => {
    const fields = statOf(pid)?.map(Number);
    const isMember = fields && (fields[3] === leader || carries(pid, marker));
    // Its own time, and that of the children that it has waited for.
    return isMember ? sum(fields.slice(11, 15)) : 0;
  });
  return sum(times) * TICK_MS;
}

/** `ps` prints `[[days-]hours:]minutes:seconds`, and on macOS hundredths too. */
function msOf(time: string): number {
  const parts = time.split(/[-:]/).reverse();
  return sum([1, 60, 3600, 86_400].map((seconds, index) => 1000 * seconds * Number(parts[index] ?? 0)));
}

/** The leader's process group, and whatever descends from it. */
function fromPs({ leader }: Tree): number | undefined {
  // Counts the children that have ended too.
  const summed = process.platform === 'darwin' ? ['-S'] : [];
  const rows = ps('-A', ...summed, '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid=', '-o', 'time=')
    ?.split('\n')
    .map((line) => line.trim().split(/\s+/));
  if (!rows) return undefined;
  const members = new Set(rows.filter(([, , group]) => Number(group) === leader));
  for (const [pid] of members) for (const row of rows) if (row[1] === pid) members.add(row);
  return sum([...members].map(([, , , time = '']) => msOf(time)));
}

/** The CPU time that a command's processes have used, in ms. Undefined where the system does not tell. */
export const cpuMsOf = (tree: Tree): number | undefined => (statOf(process.pid) ? fromProc(tree) : fromPs(tree));
