import { ps, statOf } from '../system/identity.js';
import { carries, startedAfter, type Tree } from './tree.js';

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
