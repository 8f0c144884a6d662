import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { RuleProposal } from '../../../agents/builtin.js';
import { scoreFunctions } from '../measurer/score.js';
import { complexityOf, gain } from './complexity.js';
import { describe } from './describe.js';
import { refactor } from './refactor.js';
import { type Candidate, readScript, type Script } from './script.js';
import { parseScript } from './syntax.js';

export type Proposal = Extract<RuleProposal, { edits: unknown }>;

function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => {
    result ??= { value: compute() };
    return result.value;
  };
}

/** One version of one file. Everything about it is worked out when first asked for, and then remembered. */
export class ScriptFile {
  readonly scores = once(async () => (await scoreFunctions(this.path, this.text)) ?? []);
  readonly #script = once(() => readScript(this.path, this.text));
  readonly #complexity = once(() => complexityOf(this.path, this.text));
  readonly #proposals = new Map<Candidate, Proposal | undefined>();

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  /** What can be done for the functions that start on `line`, or end on `endLine`. */
  async *proposalsAt(line: number, endLine?: number): AsyncGenerator<Proposal> {
    const script = this.#script();
    if (!script) return;
    for (const fn of script.candidates) {
      if ((line < fn.line || line > fn.bodyLine) && endLine !== fn.endLine) continue;
      if (!this.#proposals.has(fn)) this.#proposals.set(fn, await this.#propose(script, fn));
      const proposal = this.#proposals.get(fn);
      if (proposal) yield proposal;
    }
  }

  async #propose(script: Script, fn: Candidate): Promise<Proposal | undefined> {
    const refactoring = await refactor(script, fn);
    if (!refactoring) return undefined;
    const content = this.text.slice(0, fn.start) + refactoring.text + this.text.slice(fn.end);
    // The steps were judged on the function alone; the engine will judge the file.
    const [before, after] = [await this.#complexity(), await complexityOf(this.path, content)];
    if (!before || !after || gain(before, after) === 0) return undefined;
    if (parseScript(content, script.dialect)?.errors?.length !== 0) return undefined;
    const fall = { cognitive: before.cognitive - after.cognitive, cyclomatic: before.cyclomatic - after.cyclomatic };
    return { ...describe(this.path, fn, refactoring, fall), edits: [{ path: this.path, content }] };
  }
}

/** The files of the project that was last asked about; a long-lived process must not keep every run's. */
let cache = { root: '', files: new Map<string, ScriptFile>() };

/** Undefined for a file that is gone, or that could not be written back byte for byte. */
export async function openFile(root: string, path: string): Promise<ScriptFile | undefined> {
  if (cache.root !== root) cache = { root, files: new Map() };
  const { files } = cache;
  const bytes = await readFile(join(root, path)).catch(() => undefined);
  if (!bytes || !isUtf8(bytes)) return undefined;
  const text = bytes.toString('utf8');
  if (files.get(path)?.text !== text) files.set(path, new ScriptFile(path, text));
  return files.get(path);
}
