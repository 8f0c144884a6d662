import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { KaizenError } from '../errors.js';
import type { Values } from '../ratchet/index.js';
import { redact } from '../system/environment.js';
import type { CommandResult } from '../system/process.js';
import { lastLines, oneLine } from '../system/text.js';
import type { FileChange, Objection } from '../workspace/change.js';
import { Scope } from '../workspace/scope.js';
import type { BuiltinMeasurer, BuiltinSession, Measurement, Subject } from './contract.js';
import type { MeasurerConfig } from './measurer.js';
import { parseFailure, parseOutput } from './output.js';

/** One run of the measurer. */
export interface Reading {
  values: Values;
  details: Measurement['metadata']['details'];
  /** Every value that was printed for each KPI. */
  printed: Record<string, number[]>;
  /** Why a KPI is absent. */
  problems: string[];
  ms: number;
}

/** Where and how a measurement is taken. */
export interface Bench {
  root: string;
  files(): Promise<readonly string[]>;
  execute(command: string | readonly string[]): Promise<CommandResult>;
  timeoutMs: number;
  signal?: AbortSignal;
}

export class MeasurerFailure extends KaizenError {
  constructor(
    message: string,
    readonly output = '',
    readonly timedOut = false,
  ) {
    super('measurer', message);
  }
}

export function failureOf(result: CommandResult, timeoutMs: number): { how: string; output: string } | undefined {
  if (result.exitCode === 0 && !result.timedOut) return undefined;
  const output = redact([lastLines(result.stdout, 12), lastLines(result.stderr, 12)].filter(Boolean).join('\n'));
  const seconds = Number((timeoutMs / 1000).toPrecision(3));
  return { how: result.timedOut ? `timed out after ${seconds} s` : `failed with exit code ${result.exitCode}`, output };
}

/** Takes measurements as a run's `config.json` describes, for the run itself and for `kaizen measure` alike. */
export class Instrument {
  private session: Promise<BuiltinSession> | undefined;
  private readonly scope: Scope;
  readonly builtin: BuiltinMeasurer | undefined;

  /** `folder` holds a generated measurer's script. */
  constructor(
    readonly config: MeasurerConfig,
    private readonly folder: string,
    builtins: readonly BuiltinMeasurer[],
  ) {
    const { measurer, scope, immutable } = config;
    this.scope = new Scope({ defaults: scope, immutable });
    this.builtin = builtins.find(({ name }) => measurer.kind === 'builtin' && measurer.name === name);
  }

  /** The same code always gives the same values. */
  get isExact(): boolean {
    return this.config.measurer.kind === 'reported' || Boolean(this.builtin && !this.builtin.readsCommand);
  }

  async read(bench: Bench): Promise<Reading> {
    const { measurer } = this.config;
    if (measurer.kind === 'reported') return { values: {}, details: {}, printed: {}, problems: [], ms: 0 };
    if (measurer.kind === 'builtin') return this.readBuiltin(bench);
    return this.readCommand(bench, measurer.kind === 'command' ? measurer.command : this.script(measurer.language));
  }

  async objection(bench: Bench, changes: readonly FileChange[]): Promise<Objection | undefined> {
    if (!this.builtin) return undefined;
    return (await (await this.open()).objections?.(await this.subject(bench), changes))?.[0];
  }

  /** The command's output, read as the contract has it. A holdout is read in the same way. */
  async readCommand(bench: Bench, command: string | readonly string[], mayRetry = true): Promise<Reading> {
    const result = await bench.execute(command);
    const failure = failureOf(result, bench.timeoutMs);
    if (failure) {
      const told = result.timedOut ? undefined : parseFailure(result.stderr);
      if (told?.recoverable && mayRetry) return this.readCommand(bench, command, false);
      const why = told ? `: ${redact(oneLine(told.error, 300))}` : '';
      throw new MeasurerFailure(`the measurer ${failure.how}${why}`, told ? '' : failure.output, result.timedOut);
    }
    const asked = this.config.kpis.filter(({ name }) => name !== 'wall_seconds');
    const output = parseOutput(result.stdout, asked);
    // Many benchmarks, and `time`, report on stderr.
    const lacking = asked.filter(({ name }) => !(name in output.kpis) && !output.printed[name]?.length);
    const aside = lacking.length > 0 && result.stderr ? parseOutput(result.stderr, lacking) : undefined;
    const values = { ...aside?.kpis, ...output.kpis };
    if (asked.length < this.config.kpis.length) values.wall_seconds = Math.round(result.ms * 1000) / 1e6;
    const isWhole = asked.every(({ name }) => name in values);
    return {
      values,
      details: JSON.parse(redact(JSON.stringify(output.details))),
      printed: { ...output.printed, ...aside?.printed, ...pick(output.printed, output.kpis) },
      problems: isWhole ? [] : output.problems.map(redact),
      ms: result.ms,
    };
  }

  private script(language: string): string[] {
    if (language === 'python') return ['python3', '-B', join(this.folder, 'measure.py')];
    const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
    return [process.execPath, '--import', tsx, join(this.folder, 'measure.ts')];
  }

  private open(): Promise<BuiltinSession> {
    if (!this.builtin) throw new MeasurerFailure('this kaizen lacks the built-in measurer that the run began with');
    this.session ??= this.builtin.open(this.config);
    return this.session;
  }

  private async subject(bench: Bench): Promise<Subject> {
    const all = await bench.files();
    return { root: bench.root, files: all.filter((path) => this.scope.allows(path)), all, execute: bench.execute };
  }

  private async readBuiltin(bench: Bench): Promise<Reading> {
    const started = performance.now();
    const { kpis, metadata } = await (await this.open()).measure(await this.subject(bench), bench.signal);
    const names = this.config.kpis.map(({ name }) => name).filter((name) => Number.isFinite(kpis[name]));
    const values = Object.fromEntries(names.map((name) => [name, kpis[name] ?? 0]));
    const problems = metadata.details.warnings ?? [];
    return { values, details: metadata.details, printed: {}, problems, ms: performance.now() - started };
  }
}

const pick = <T>(table: Record<string, T>, keys: object): Record<string, T> =>
  Object.fromEntries(Object.entries(table).filter(([key]) => key in keys));
