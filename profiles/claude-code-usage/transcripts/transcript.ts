import { basename, resolve } from 'node:path';
import { type JsonObject, listIn, objectIn, textIn } from '../json.js';
import type { Sighting, Tally } from './habits.js';
import { confirms, type Suspicion, textOf } from './results.js';
import type { Seen } from './seen.js';
import { analyzeShell } from './shell.js';
import type { Stage } from './stage.js';

const MAX_AWAITED = 64;

/** What all the transcripts of a history share. */
export interface Ledger {
  seen: Seen;
  /** The period that a record with this timestamp belongs to, if any. */
  tallyAt(timestamp: unknown): Tally | undefined;
}

/** The record being read. */
interface Moment {
  tally: Tally;
  cwd: string;
  line: number;
}

/** Follows the calls of one session or subagent, in order. */
export class Transcript {
  private hasSearchTools = false;
  private hasSearched = false;
  /** Whether a broad search has been made, and no file opened since. */
  private isLost = false;
  /** Shell searches, which become fallbacks once the transcript shows that it has Grep and Glob. */
  private readonly shellSearches = new Map<Tally, Sighting>();
  private readonly awaited = new Map<string, { suspicion: Suspicion; tally: Tally; sighting: Sighting }>();
  private readonly name: string;
  private calls = 0;
  private firstCall: Moment | undefined;

  /** `number` is above 0, and differs from that of the history's other transcripts. */
  constructor(
    path: string,
    private readonly number: number,
    private readonly ledger: Ledger,
  ) {
    this.name = basename(path, '.jsonl');
  }

  get awaitsResult(): boolean {
    return this.awaited.size > 0;
  }

  take(record: JsonObject, line: number): void {
    if (record.type !== 'assistant' && record.type !== 'user') return;
    const tally = this.ledger.tallyAt(record.timestamp);
    if (!tally) return;
    const { content } = objectIn(record.message);
    const moment = { tally, cwd: textIn(record.cwd) || '/', line };
    for (const block of listIn(content).map(objectIn)) {
      if (block.type === 'tool_use' && record.type === 'assistant') this.call(block, moment);
      else if (block.type === 'tool_result') this.result(block, objectIn(record.toolUseResult));
    }
    if (record.type !== 'user') return;
    const typed = /^\s*(?:<command-message>[^<]*<\/command-message>\s*)?<command-name>([^<]+)</.exec(textOf(content));
    if (typed?.[1]) tally.usedSkill(typed[1]);
  }

  /** A background subagent leaves no call count in its parent's transcript, so its own transcript is counted. */
  close(): void {
    if (!this.name.startsWith('agent-') || this.calls !== 1 || !this.firstCall) return;
    if (!this.ledger.seen.add(this.name)) return;
    this.firstCall.tally.habits.one_call_subagents.add(this.sighting('Agent', this.firstCall));
  }

  private call(block: JsonObject, moment: Moment): void {
    const [id, name, input] = [textIn(block.id), textIn(block.name), objectIn(block.input)];
    const isSearch = name === 'Grep' || name === 'Glob';
    if (isSearch) this.showsSearchTools();
    if (!this.ledger.seen.add(id || `${this.number}:${moment.line}:${JSON.stringify(block)}`)) return;
    moment.tally.calls++;
    this.calls++;
    this.firstCall ??= moment;
    const file = textIn(input.file_path ?? input.notebook_path);
    if (/^(Read|Edit|MultiEdit|NotebookEdit)$/.test(name) && file) this.open(resolve(moment.cwd, file), moment);

    if (name === 'Bash') this.shell(id, textIn(input.command), moment);
    else if (name === 'Skill') moment.tally.usedSkill(textIn(input.skill ?? input.command));
    else if (name === 'Agent' || name === 'Task') this.await(id, 'one_call_subagents', 'Agent', moment);
    else if (name === 'Write') this.await(id, 'rewrites', name, moment, file);
    else if (name === 'Read' && !input.limit && !input.offset) this.await(id, 'whole_reads', name, moment, file);
    else if (isSearch) {
      const pattern = textIn(input.pattern);
      const isNarrowed = name === 'Grep' ? input.glob || input.type : !pattern.startsWith('**');
      this.search(name, pattern, !isNarrowed && isEverywhere([textIn(input.path)], moment.cwd, moment), moment);
    }
  }

  private shell(id: string, source: string, moment: Moment): void {
    const { stages, isReplaceable, commands, folder = '' } = analyzeShell(source);
    const cwd = folder ? resolve(moment.cwd, folder) : moment.cwd;
    for (const command of commands) moment.tally.ran(command);
    for (const { kind, program, paths, pattern = '', isFiltered } of stages) {
      if (kind === 'search') this.search(program, pattern, !isFiltered && isEverywhere(paths, cwd, moment), moment);
      else if (kind !== 'write') for (const path of paths) this.open(resolve(cwd, path), moment);
    }
    if (isReplaceable) this.fallback(id, stages, cwd, moment);
  }

  private fallback(id: string, stages: readonly Stage[], cwd: string, moment: Moment): void {
    const [first] = stages;
    if (!first) return;
    const search = stages.find(({ kind }) => kind === 'search');
    const path = !search && first.paths[0] ? resolve(cwd, first.paths[0]) : undefined;
    const mark = { edit: ' -i', write: first.program === 'tee' ? '' : ' >' }[first.kind as string] ?? '';
    const sighting = this.sighting(search?.program ?? first.program + mark, moment, path);
    if (!search || this.hasSearchTools) moment.tally.habits.shell_fallbacks.add(sighting);
    else {
      const earlier = this.shellSearches.get(moment.tally);
      if (earlier) earlier.count++;
      else this.shellSearches.set(moment.tally, { ...sighting, what: 'a shell search' });
    }
    if (sighting.what === 'cat' && stages.length === 1) this.await(id, 'whole_reads', 'cat', moment, path);
  }

  private showsSearchTools(): void {
    this.hasSearchTools = true;
    for (const [tally, sighting] of this.shellSearches) tally.habits.shell_fallbacks.add(sighting);
    this.shellSearches.clear();
  }

  private search(what: string, pattern: string, isBroad: boolean, moment: Moment): void {
    moment.tally.searches++;
    this.hasSearched = true;
    if (!isBroad) return;
    const isNew = this.ledger.seen.add(`search ${pattern}`, this.number);
    if (this.isLost || !isNew) moment.tally.habits.broad_searches.add(this.sighting(what, moment));
    this.isLost = true;
  }

  private open(path: string, { tally }: Moment): void {
    this.isLost = false;
    if (this.hasSearched && this.ledger.seen.add(path, this.number)) tally.found++;
  }

  private await(id: string, suspicion: Suspicion, what: string, moment: Moment, file?: string): void {
    // An interrupted call never gets its result.
    if (this.awaited.size >= MAX_AWAITED) this.awaited.delete(this.awaited.keys().next().value ?? '');
    const sighting = this.sighting(what, moment, file && resolve(moment.cwd, file));
    this.awaited.set(id, { suspicion, tally: moment.tally, sighting });
  }

  private result(block: JsonObject, detail: JsonObject): void {
    const id = textIn(block.tool_use_id);
    const awaited = this.awaited.get(id);
    this.awaited.delete(id);
    if (!awaited || !confirms(awaited.suspicion, block, detail)) return;
    if (detail.agentId && !this.ledger.seen.add(`agent-${detail.agentId}`)) return;
    awaited.tally.habits[awaited.suspicion].add(awaited.sighting);
  }

  private sighting(what: string, { line }: Moment, path?: string): Sighting {
    return { what, path, transcript: this.name, line, count: 1 };
  }
}

const isEverywhere = (paths: readonly string[], from: string, { cwd }: Moment): boolean =>
  (paths.length > 0 ? paths : ['']).some((path) => resolve(from, path) === resolve(cwd));
