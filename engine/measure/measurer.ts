import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Check } from '../checks/check.js';
import { KaizenError, MeasurerFailure } from '../errors.js';
import { failureOf } from '../process/command.js';
import { isPartOf, type Values } from '../ratchet/index.js';
import { redact } from '../system/environment.js';
import { oneLine } from '../system/text.js';
import { Scope } from '../workspace/scope.js';
import type { Subject } from '../workspace/workspace.js';
import type { BuiltinMeasurer, BuiltinSession } from './builtin.js';
import type { MeasurerConfig } from './config.js';
import type { Reading } from './contract.js';
import { NO_READING } from './contract.js';
import { readPrinted } from './output/streams.js';
import { parseFailure } from './output.js';
import { Meters, type Runner } from './usage.js';

/** Where and how a measurement is taken. */
export interface Target extends Runner {
  root: string;
  files(): Promise<readonly string[]>;
  timeoutMs: number;
  signal?: AbortSignal;
}

/** Takes measurements as a run's `config.json` describes, for the run itself and for `kaizen measure` alike. */
export class Measurer {
  private session: Promise<BuiltinSession> | undefined;
  private readonly scope: Scope;
  private readonly meters: Meters;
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
    this.meters = new Meters(measurer.kind === 'command' || this.builtin?.readsAnyKpi ? config.kpis : []);
  }

  /** The same code always gives the same values. */
  get isExact(): boolean {
    return this.config.measurer.kind === 'reported' || Boolean(this.builtin && !this.builtin.readsCommand);
  }

  async read(target: Target): Promise<Reading> {
    const { measurer } = this.config;
    if (measurer.kind === 'reported') return NO_READING;
    if (measurer.kind === 'builtin') return this.readBuiltin(target);
    return this.readCommand(target, measurer.kind === 'command' ? measurer.command : this.script(measurer.language));
  }

  get decidingKpis(): string[] {
    return this.config.kpis.filter(({ observational }) => !observational).map(({ name }) => name);
  }

  /** Throws unless each deciding KPI has a value. `problems` say why one may be absent. */
  checkComplete(values: Values, problems: readonly string[]): void {
    const missing = this.decidingKpis.filter((name) => !(name in values));
    if (missing.length === 0) return;
    const fix =
      this.builtin && !this.config.measurement.command
        ? 'Point --scope at files that it can measure.'
        : `Have it print a line such as \`${missing[0]}=1.5\`, or give the KPI a pattern that finds the number.`;
    throw new KaizenError(
      'measurer',
      [`the measurer gave no value for ${missing.join(', ')}`, ...problems].join('\n'),
      fix,
    );
  }

  /** A built-in measurer knows the ways to move its own KPIs without improving the project. */
  async checks(): Promise<readonly Check[]> {
    return (this.builtin && (await this.open()).checks) ?? [];
  }

  async subject({ root, files, execute }: Target): Promise<Subject> {
    const all = await files();
    return { root, files: all.filter((path) => this.scope.allows(path)), all, execute };
  }

  /** Runs the command, and reads the KPIs from its output. */
  private async readCommand(target: Target, command: string | readonly string[], mayRetry = true): Promise<Reading> {
    const result = await this.meters.around(target).execute(command);
    const failure = failureOf(result, target.timeoutMs);
    if (!failure) return readPrinted(result, this.config.kpis, { root: target.root });
    const told = result.timedOut ? undefined : parseFailure(result.stderr);
    if (told?.recoverable && mayRetry) return this.readCommand(target, command, false);
    const why = told ? `: ${redact(oneLine(told.error, 300))}` : '';
    throw new MeasurerFailure(`the measurer ${failure.how}${why}`, told ? '' : failure.output, result.timedOut);
  }

  /** A holdout prints its KPIs, unless the measurer is one that reads any command. */
  readHoldout(target: Target, command: string): Promise<Reading> {
    if (!this.builtin?.readsAnyKpi) return this.readCommand(target, command);
    const config = { ...this.config, measurement: { ...this.config.measurement, command } };
    return new Measurer(config, this.folder, [this.builtin]).read(target);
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

  private async readBuiltin(target: Target): Promise<Reading> {
    const started = performance.now();
    const {
      kpis,
      metadata,
      printed = {},
      units = {},
      errors,
    } = await (await this.open()).measure(await this.subject(this.meters.around(target)), target.signal);
    const asked = this.config.kpis.map(({ name }) => name);
    const names = [...asked, ...Object.keys(kpis).filter((name) => asked.some((whole) => isPartOf(name, whole)))];
    const values = Object.fromEntries(
      names.filter((name) => Number.isFinite(kpis[name])).map((name) => [name, kpis[name] ?? 0]),
    );
    const problems = metadata.details.warnings ?? [];
    return { values, details: metadata.details, printed, units, errors, problems, ms: performance.now() - started };
  }
}
