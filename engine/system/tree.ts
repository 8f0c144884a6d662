import { readdirSync, readFileSync } from 'node:fs';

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

function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

/** Processes that left the group, as daemons do, still carry the marker in their environment. Linux only. */
function strays(leader: number, marker: string): number[] {
  if (process.platform !== 'linux') return [];
  const newest = Number(read('/proc/sys/kernel/ns_last_pid'));
  // Only processes younger than the leader can be its own, unless the ids have wrapped around since.
  const isYounger = (pid: number) => (newest >= leader ? pid > leader : pid > 0);
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => isYounger(pid) && read(`/proc/${pid}/environ`).includes(marker));
}

const MAX_SWEEPS = 20;

export function killTree(leader: number | undefined, marker: string): void {
  if (leader === undefined) return;
  kill(-leader);
  const killed = new Set<number>();
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const found = strays(leader, marker).filter((pid) => !killed.has(pid));
    if (found.length === 0) return;
    for (const pid of found) {
      kill(pid);
      killed.add(pid);
    }
  }
}
