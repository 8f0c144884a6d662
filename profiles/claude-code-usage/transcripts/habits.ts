const MAX_SUBJECTS = 2000;

export type Habit = 'broad_searches' | 'shell_fallbacks' | 'whole_reads' | 'rewrites' | 'one_call_subagents';

/**
 * One place where a habit appeared. It holds no free text from the transcript, and its path is checked before it is
 * shown.
 */
export interface Occurrence {
  /** A tool's or program's name, from kaizen's own lists. */
  what: string;
  /** Absolute. */
  path?: string;
  transcript: string;
  line: number;
  count: number;
}

/** A slice of a string keeps the whole of it alive, and that may be a megabyte of heredoc. */
const detached = (text: string): string => Buffer.from(text).toString();

/** Counts the occurrences of one habit. After `MAX_SUBJECTS` different ones, only the total grows. */
export class Occurrences {
  total = 0;
  private readonly bySubject = new Map<string, Occurrence>();

  add(occurrence: Occurrence): void {
    this.total += occurrence.count;
    const key = `${occurrence.what} ${occurrence.path ?? ''}`;
    const known = this.bySubject.get(key);
    if (known) known.count += occurrence.count;
    else if (this.bySubject.size < MAX_SUBJECTS && key.length < 500) {
      const { what, path } = occurrence;
      this.bySubject.set(detached(key), { ...occurrence, what: detached(what), path: path && detached(path) });
    }
  }

  /** Most frequent first. */
  list(): Occurrence[] {
    return [...this.bySubject.values()].sort((a, b) => b.count - a.count);
  }
}

/** What the calls of one period add up to. */
export class Tally {
  calls = 0;
  searches = 0;
  /** Files that were read or edited after a search, each once for a transcript. */
  found = 0;
  readonly skills = new Set<string>();
  /** How often each command ran, by its first words. They are for looking up, never for showing. */
  readonly commands = new Map<string, number>();
  readonly habits: Record<Habit, Occurrences> = {
    broad_searches: new Occurrences(),
    shell_fallbacks: new Occurrences(),
    whole_reads: new Occurrences(),
    rewrites: new Occurrences(),
    one_call_subagents: new Occurrences(),
  };

  ran(command: string): void {
    const count = this.commands.get(command);
    if (count || this.commands.size < MAX_SUBJECTS)
      this.commands.set(count ? command : detached(command), (count ?? 0) + 1);
  }

  usedSkill(name: string): void {
    const bare = name.trim().replace(/^\//, '');
    if (bare.length < 200 && this.skills.size < MAX_SUBJECTS) this.skills.add(detached(bare));
  }
}
