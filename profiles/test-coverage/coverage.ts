/** Which lines of one file ran, and which ways out of them were taken. */
export class FileCoverage {
  readonly lines = new Map<number, boolean>();
  /** By line, then by the report's own name for the branch. */
  readonly branches = new Map<number, Map<string, boolean>>();

  /** Reports list a line once for each test file, class or statement: it ran if any of them says so. */
  addLine(line: number, ran: boolean): void {
    this.lines.set(line, ran || Boolean(this.lines.get(line)));
  }

  addBranch(line: number, name: string, taken: boolean): void {
    const ways = this.branches.get(line) ?? new Map<string, boolean>();
    this.branches.set(line, ways.set(name, taken || Boolean(ways.get(name))));
  }

  add({ lines, branches }: FileCoverage): this {
    for (const [line, ran] of lines) this.addLine(line, ran);
    for (const [line, ways] of branches) for (const [name, taken] of ways) this.addBranch(line, name, taken);
    return this;
  }

  waysAt(line: number): { taken: number; missed: number } {
    const ways = [...(this.branches.get(line)?.values() ?? [])];
    const taken = ways.filter(Boolean).length;
    return { taken, missed: ways.length - taken };
  }

  linesThat(ran: boolean): number[] {
    return [...this.lines].flatMap(([line, state]) => (state === ran ? line : [])).sort((a, b) => a - b);
  }
}

/** By the file's path in the project. */
export type Coverage = Map<string, FileCoverage>;

/** Gives a reader the record to fill for a path as the report writes it, which may be relative to one of `bases`. */
export type Records = (path: string, bases?: readonly string[]) => FileCoverage;

export interface Format {
  name: string;
  recognises(text: string): boolean;
  /** Throws if the report is damaged, since a partial report would look like a different result. */
  read(text: string, records: Records): void;
}

/** Some tools write large counts with an exponent, or let them overflow. */
export function countOf(written: string | undefined, where: string): number {
  if (written !== undefined && /^-?\d+(\.\d+)?(e\+?\d+)?$/i.test(written.trim())) return Math.abs(Number(written));
  throw new Error(`${where} has no valid number`);
}
