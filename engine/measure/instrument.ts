import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { KaizenError } from '../errors.js';
import { isPartOf, type Values } from '../ratchet/index.js';
import { redact } from '../system/environment.js';
import { failureOf } from '../system/failure.js';
import { oneLine } from '../system/text.js';
import type { FileChange, Objection } from '../workspace/change.js';
import { deletionsFirst, putFile } from '../workspace/edits.js';
import { Scope } from '../workspace/scope.js';
import type { BuiltinMeasurer, BuiltinSession, Measurement, Subject } from './contract.js';
import type { MeasurerConfig } from './measurer.js';
import { readPrinted } from './output/streams.js';
import type { Units } from './output/units.js';
import { parseFailure } from './output.js';

/** One run of the measurer. */
export interface Reading {
  values: Values;
  details: Measurement['metadata']['details'];
  /** Every value that was printed for each KPI. */
  printed: Record<string, number[]>;
  units: Units;
  /** Why a KPI is absent. */
  problems: string[];
  ms: number;
}

/** Where and how a measurement is taken. */
export interface Bench {
  root: string;
  files(): Promise<readonly string[]>;
  execute: Subject['execute'];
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
    if (measurer.kind === 'reported') return { values: {}, details: {}, printed: {}, units: {}, problems: [], ms: 0 };
    if (measurer.kind === 'builtin') return this.readBuiltin(bench);
    return this.readCommand(bench, measurer.kind === 'command' ? measurer.command : this.script(measurer.language));
  }

  async objection(bench: Bench, changes: readonly FileChange[]): Promise<Objection | undefined> {
    if (!this.builtin) return undefined;
    return (await (await this.open()).objections?.(await this.subject(bench), changes))?.[0];
  }

  async screen(bench: Bench, changes: readonly FileChange[]): Promise<Objection | undefined> {
    if (!this.builtin) return undefined;
    return (await (await this.open()).screen?.(await this.subject(bench), changes))?.[0];
  }

  async audits(): Promise<boolean> {
    return Boolean(this.builtin && (await this.open()).audit);
  }

  /** `copy` holds the changes, and is thrown away afterwards. */
  async audit(copy: Bench, changes: readonly FileChange[]): Promise<Objection | undefined> {
    const put = (side: 'before' | 'after') => {
      for (const change of deletionsFirst(changes, side)) putFile(copy.root, change.path, change[side]);
    };
    const touched = new Set(changes.map(({ path }) => path));
    const earlierFiles = async () => [
      ...(await copy.files()).filter((path) => !touched.has(path)),
      ...changes.filter(({ before }) => before).map(({ path }) => path),
    ];
    return (await this.open()).audit?.({
      copy: await this.subject(copy),
      changes,
      without: async (work) => {
        put('before');
        const result = await work(await this.subject({ ...copy, files: earlierFiles }));
        put('after');
        return result;
      },
    });
  }

  /** The command's output, read as the contract has it. */
  private async readCommand(bench: Bench, command: string | readonly string[], mayRetry = true): Promise<Reading> {
    const result = await bench.execute(command);
    const failure = failureOf(result, bench.timeoutMs);
    if (!failure) return readPrinted(result, this.config.kpis, { root: bench.root });
    const told = result.timedOut ? undefined : parseFailure(result.stderr);
    if (told?.recoverable && mayRetry) return this.readCommand(bench, command, false);
    const why = told ? `: ${redact(oneLine(told.error, 300))}` : '';
    throw new MeasurerFailure(`the measurer ${failure.how}${why}`, told ? '' : failure.output, result.timedOut);
  }

  /** A holdout prints its KPIs, unless the measurer is one that reads any command. */
  readHoldout(bench: Bench, command: string): Promise<Reading> {
    if (!this.builtin?.readsAnyKpi) return this.readCommand(bench, command);
    const config = { ...this.config, measurement: { ...this.config.measurement, command } };
    return new Instrument(config, this.folder, [this.builtin]).read(bench);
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
    const {
      kpis,
      metadata,
      printed = {},
      units = {},
    } = await (await this.open()).measure(await this.subject(bench), bench.signal);
    const asked = this.config.kpis.map(({ name }) => name);
    const names = [...asked, ...Object.keys(kpis).filter((name) => asked.some((whole) => isPartOf(name, whole)))];
    const values = Object.fromEntries(
      names.filter((name) => Number.isFinite(kpis[name])).map((name) => [name, kpis[name] ?? 0]),
    );
    const problems = metadata.details.warnings ?? [];
    return { values, details: metadata.details, printed, units, problems, ms: performance.now() - started };
  }
}
