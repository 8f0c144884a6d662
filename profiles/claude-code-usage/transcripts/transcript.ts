import { basename, resolve } from 'node:path';
import { type JsonObject, listIn, objectIn, textIn } from '../../../engine/measure/output/json-scanner.js';
import type { Occurrence, Tally } from './habits.js';
import { confirms, type ResultHabit, textOf } from './results.js';
import { analyzeShell } from './shell.js';
import type { Stage } from './stage.js';

/** 52 bits: a million strings collide in about one history of ten thousand. Never 0, which marks a free slot. */
function hashOf(text: string, salt: number): number {
  let low = 0x811c9dc5 ^ Math.imul(salt, 0x9e3779b1);
  let high = 0x27d4eb2f;
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
    low ^= low >>> 15;
    high = Math.imul(high ^ low, 0x85ebca6b);
    high ^= high >>> 13;
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0) || 1;
}

/** Remembers strings by their hashes. A Set of every call's id would take most of the memory that reading needs. */
export class Seen {
  private slots = new Float64Array(1024);
  private size = 0;

  /** True the first time. Equal strings in different groups are different. */
  add(text: string, group = 0): boolean {
    if (!this.place(hashOf(text, group))) return false;
    if (++this.size > this.slots.length * 0.75) {
      const old = this.slots;
      this.slots = new Float64Array(old.length * 2);
      for (const hash of old) if (hash !== 0) this.place(hash);
    }
    return true;
  }

  private place(hash: number): boolean {
    const mask = this.slots.length - 1;
    let slot = hash & mask;
    for (; this.slots[slot] !== 0; slot = (slot + 1) & mask) if (this.slots[slot] === hash) return false;
    this.slots[slot] = hash;
    return true;
  }
}

const MAX_AWAITED = 64;

/** What all the transcripts of a history share. */
export interface SharedState {
  seen: Seen;
  /** The period that a record with this timestamp belongs to, if any. */
  tallyAt(timestamp: unknown): Tally | undefined;
}

/** The record being read. */
interface RecordContext {
  tally: Tally;
  cwd: string;
  line: number;
}

/** Follows the calls of one session or subagent, in order. */
export class Transcript {
  private hasSearchTools = false;
  private hasSearched = false;
  /** Whether a broad search has been made, and no file opened since. */
  private isStillSearching = false;
  /** Shell searches, which become fallbacks once the transcript shows that it has Grep and Glob. */
  private readonly shellSearches = new Map<Tally, Occurrence>();
  private readonly awaited = new Map<string, { habit: ResultHabit; tally: Tally; occurrence: Occurrence }>();
  private readonly name: string;
  private calls = 0;
  private firstCall: RecordContext | undefined;

  /** `number` is above 0, and differs from that of the history's other transcripts. */
  constructor(
    path: string,
    private readonly number: number,
    private readonly shared: SharedState,
  ) {
    this.name = basename(path, '.jsonl');
  }

  get awaitsResult(): boolean {
    return this.awaited.size > 0;
  }

  take(record: JsonObject, line: number): void {
    if (record.type !== 'assistant' && record.type !== 'user') return;
    const tally = this.shared.tallyAt(record.timestamp);
    if (!tally) return;
    const { content } = objectIn(record.message);
    const at = { tally, cwd: textIn(record.cwd) || '/', line };
    for (const block of listIn(content).map(objectIn)) {
      if (block.type === 'tool_use' && record.type === 'assistant') this.call(block, at);
      else if (block.type === 'tool_result') this.result(block, objectIn(record.toolUseResult));
    }
    if (record.type !== 'user') return;
    const typed = /^\s*(?:<command-message>[^<]*<\/command-message>\s*)?<command-name>([^<]+)</.exec(textOf(content));
    if (typed?.[1]) tally.usedSkill(typed[1]);
  }

  /** A background subagent leaves no call count in its parent's transcript, so its own transcript is counted. */
  close(): void {
    if (!this.name.startsWith('agent-') || this.calls !== 1 || !this.firstCall) return;
    if (!this.shared.seen.add(this.name)) return;
    this.firstCall.tally.habits.one_call_subagents.add(this.occurrence('Agent', this.firstCall));
  }

  private call(block: JsonObject, at: RecordContext): void {
    const [id, name, input] = [textIn(block.id), textIn(block.name), objectIn(block.input)];
    const isSearch = name === 'Grep' || name === 'Glob';
    if (isSearch) this.showsSearchTools();
    if (!this.shared.seen.add(id || `${this.number}:${at.line}:${JSON.stringify(block)}`)) return;
    at.tally.calls++;
    this.calls++;
    this.firstCall ??= at;
    const file = textIn(input.file_path ?? input.notebook_path);
    if (/^(Read|Edit|MultiEdit|NotebookEdit)$/.test(name) && file) this.open(resolve(at.cwd, file), at);

    if (name === 'Bash') this.shell(id, textIn(input.command), at);
    else if (name === 'Skill') at.tally.usedSkill(textIn(input.skill ?? input.command));
    else if (name === 'Agent' || name === 'Task') this.await(id, 'one_call_subagents', 'Agent', at);
    else if (name === 'Write') this.await(id, 'rewrites', name, at, file);
    else if (name === 'Read' && !input.limit && !input.offset) this.await(id, 'whole_reads', name, at, file);
    else if (isSearch) {
      const pattern = textIn(input.pattern);
      const isNarrowed = name === 'Grep' ? input.glob || input.type : !pattern.startsWith('**');
      this.search(name, pattern, !isNarrowed && isEverywhere([textIn(input.path)], at.cwd, at), at);
    }
  }

  private shell(id: string, source: string, at: RecordContext): void {
    const { stages, isReplaceable, commands, folder = '' } = analyzeShell(source);
    const cwd = folder ? resolve(at.cwd, folder) : at.cwd;
    for (const command of commands) at.tally.ran(command);
    for (const { kind, program, paths, pattern = '', isFiltered } of stages) {
      if (kind === 'search') this.search(program, pattern, !isFiltered && isEverywhere(paths, cwd, at), at);
      else if (kind !== 'write') for (const path of paths) this.open(resolve(cwd, path), at);
    }
    if (isReplaceable) this.fallback(id, stages, cwd, at);
  }

  private fallback(id: string, stages: readonly Stage[], cwd: string, at: RecordContext): void {
    const [first] = stages;
    if (!first) return;
    const search = stages.find(({ kind }) => kind === 'search');
    const path = !search && first.paths[0] ? resolve(cwd, first.paths[0]) : undefined;
    const mark = { edit: ' -i', write: first.program === 'tee' ? '' : ' >' }[first.kind as string] ?? '';
    const occurrence = this.occurrence(search?.program ?? first.program + mark, at, path);
    if (!search || this.hasSearchTools) at.tally.habits.shell_fallbacks.add(occurrence);
    else {
      const earlier = this.shellSearches.get(at.tally);
      if (earlier) earlier.count++;
      else this.shellSearches.set(at.tally, { ...occurrence, what: 'a shell search' });
    }
    if (occurrence.what === 'cat' && stages.length === 1) this.await(id, 'whole_reads', 'cat', at, path);
  }

  private showsSearchTools(): void {
    this.hasSearchTools = true;
    for (const [tally, occurrence] of this.shellSearches) tally.habits.shell_fallbacks.add(occurrence);
    this.shellSearches.clear();
  }

  private search(what: string, pattern: string, isBroad: boolean, at: RecordContext): void {
    at.tally.searches++;
    this.hasSearched = true;
    if (!isBroad) return;
    const isNew = this.shared.seen.add(`search ${pattern}`, this.number);
    if (this.isStillSearching || !isNew) at.tally.habits.broad_searches.add(this.occurrence(what, at));
    this.isStillSearching = true;
  }

  private open(path: string, { tally }: RecordContext): void {
    this.isStillSearching = false;
    if (this.hasSearched && this.shared.seen.add(path, this.number)) tally.found++;
  }

  private await(id: string, habit: ResultHabit, what: string, at: RecordContext, file?: string): void {
    // An interrupted call never gets its result.
    if (this.awaited.size >= MAX_AWAITED) this.awaited.delete(this.awaited.keys().next().value ?? '');
    const occurrence = this.occurrence(what, at, file && resolve(at.cwd, file));
    this.awaited.set(id, { habit, tally: at.tally, occurrence });
  }

  private result(block: JsonObject, detail: JsonObject): void {
    const id = textIn(block.tool_use_id);
    const awaited = this.awaited.get(id);
    this.awaited.delete(id);
    if (!awaited || !confirms(awaited.habit, block, detail)) return;
    if (detail.agentId && !this.shared.seen.add(`agent-${detail.agentId}`)) return;
    awaited.tally.habits[awaited.habit].add(awaited.occurrence);
  }

  private occurrence(what: string, { line }: RecordContext, path?: string): Occurrence {
    return { what, path, transcript: this.name, line, count: 1 };
  }
}

const isEverywhere = (paths: readonly string[], from: string, { cwd }: RecordContext): boolean =>
  (paths.length > 0 ? paths : ['']).some((path) => resolve(from, path) === resolve(cwd));
