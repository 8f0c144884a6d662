// Which probes of one version stand for the change, and which changed lines have run.
import { diffLines } from 'diff';
import type { Probe } from '../calls.js';
import type { ChangedFile, Version } from '../plan.js';

export interface Line {
  file: string;
  line: number;
  text: string;
}

/** Blank, a comment, or only what opens and closes blocks. */
const NO_CODE = /^\s*(\/\/|\/\*|\*( |\/|$)|#( |$))|^(\s|[()[\]{};,:]|else|try|finally|do)*$/;

/** The lines of code that only this version has. */
export function changedLines(files: readonly ChangedFile[], version: Version): Line[] {
  return files.flatMap(({ path: file, old, new: fresh }) => {
    const whole = [{ value: (version === 'old' ? old : fresh) ?? '', added: true, removed: true }];
    const parts = diffLines(old ?? '', fresh ?? '', { maxEditLength: 3000 }) ?? whole;
    let line = 0;
    return parts.flatMap(({ value, added, removed }) => {
      const isOwn = version === 'old' ? removed : added;
      if (!isOwn && (added || removed)) return [];
      const lines = value
        .replace(/\n$/, '')
        .split('\n')
        .map((text) => ({ file, line: ++line, text }));
      return isOwn ? lines.filter(({ text }) => !NO_CODE.test(text)) : [];
    });
  });
}

const holds = ({ file, first, last }: Probe, at: Line): boolean =>
  file === at.file && first <= at.line && at.line <= last;

export class Coverage {
  /** For each changed line, the probes that show that it ran: those that begin on it, or else the nearest around it. */
  private readonly owners: Map<Line, number[]>;
  readonly ofChange: Set<number>;
  /** All the probes of the functions that hold changed lines. */
  readonly nearChange: Set<number>;
  /** The probes by which those functions are entered. */
  readonly functions: number[];

  constructor(lines: readonly Line[], probes: readonly Probe[]) {
    const all = probes.map((probe, id) => ({ ...probe, id })).sort((a, b) => a.last - a.first - (b.last - b.first));
    const holders = new Set<Probe & { id: number }>();
    this.owners = new Map();
    for (const line of lines) {
      const around = all.filter((probe) => holds(probe, line));
      const beginning = around.filter(({ first }) => first === line.line);
      const owners = beginning.length > 0 ? beginning : around.slice(0, 1);
      // The line that defines a function runs on import, which shows nothing.
      const inFunction = owners.some(({ isFunction, first, last }) => isFunction && last > first);
      if (owners.length > 0)
        this.owners.set(
          line,
          owners.flatMap(({ id, isFunction }) => (inFunction && !isFunction ? [] : id)),
        );
      const holder = around.find(({ isFunction }) => isFunction);
      if (holder) holders.add(holder);
    }
    const isNear = ({ file, first }: Probe) =>
      [...holders].some((each) => holds(each, { file, line: first, text: '' }));
    this.ofChange = new Set([...this.owners.values()].flat());
    this.nearChange = new Set(all.filter(isNear).map(({ id }) => id));
    this.functions = [...holders].map(({ id }) => id);
  }

  unrun(passed: ReadonlySet<number>): Line[] {
    return [...this.owners].flatMap(([line, owners]) => (owners.some((id) => passed.has(id)) ? [] : line));
  }
}
