import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Audit } from '../../engine/checks/check.js';
import { runTool } from '../../engine/measure/reports.js';
import { readBytes, readText } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import type { Veto } from '../../engine/workspace/change.js';
import { collect, TEST_ENVIRONMENT } from './collect.js';
import type { Coverage } from './coverage.js';
import { functionOf, type Gain, type Mutant, mutated, sampleMutants } from './mutants.js';

/** Each costs a run of the tests. */
const ROUND = 6;
const MOST_ROUNDS = 2;

function gainsOf(root: string, earlier: Coverage, now: Coverage): Gain[] {
  return [...now].flatMap(([file, after]) => {
    const before = earlier.get(file);
    const lines = new Set([
      ...after.linesThat(true).filter((line) => !before?.lines.get(line)),
      ...[...after.branches.keys()].filter((line) => after.waysAt(line).taken > (before?.waysAt(line).taken ?? 0)),
    ]);
    return lines.size > 0 ? { file, text: readText(join(root, file)) ?? '', lines, before, after } : [];
  });
}

const lostLines = (before: Coverage, after: Coverage): string[] =>
  [...before].flatMap(([file, record]) =>
    record.linesThat(true).flatMap((line) => (after.get(file)?.lines.get(line) ? [] : `${file}:${line}`)),
  );

/** Runs the tests, with or without the new ones, on mutated source. */
class MutantRunner {
  constructor(
    private readonly audit: Audit,
    private readonly command: string,
    private readonly gains: readonly Gain[],
  ) {}

  async passes(tests: 'old' | 'new', edit: (gain: Gain) => string): Promise<boolean> {
    const { copy, without } = this.audit;
    const edited = this.gains.filter((gain) => edit(gain) !== gain.text);
    const originals = edited.map(({ file }) => ({
      path: join(copy.root, file),
      bytes: readBytes(join(copy.root, file)),
    }));
    const run = async () => (await runTool(copy, this.command, undefined, TEST_ENVIRONMENT)).result.exitCode === 0;
    for (const gain of edited) writeFileSync(join(copy.root, gain.file), edit(gain));
    try {
      return await (tests === 'new' ? run() : without(run));
    } finally {
      for (const { path, bytes } of originals) writeFileSync(path, bytes ?? '');
    }
  }

  survive(tests: 'old' | 'new', mutants: readonly Mutant[]): Promise<boolean> {
    return this.passes(tests, ({ file, text }) =>
      mutated(
        text,
        mutants.filter((mutant) => mutant.file === file),
      ),
    );
  }

  /** A mutant that fails without the new tests too, by an old test or the compiler, says nothing about them. */
  async try(mutants: readonly Mutant[]): Promise<{ caught: Mutant[]; missed: Mutant[] }> {
    const [failed, missed, caught]: [Mutant[], Mutant[], Mutant[]] = [[], [], []];
    for (const mutant of mutants) ((await this.survive('new', [mutant])) ? missed : failed).push(mutant);
    const areApart = new Set(failed.map(({ file, line }) => `${file}:${line}`)).size === failed.length;
    if (failed.length > 1 && areApart && (await this.survive('old', failed))) return { caught: failed, missed };
    for (const mutant of failed) if (await this.survive('old', [mutant])) caught.push(mutant);
    return { caught, missed };
  }

  describe({ file, line, start, end, text }: Mutant): string {
    const original = this.gains.find((gain) => gain.file === file)?.text.slice(start, end) ?? '';
    return `${file}:${line} has \`${oneLine(text, 50)}\` for \`${oneLine(original, 50)}\``;
  }
}

const weak = (text: string): Veto => ({ code: 'weak_test', text });

async function breakCode(runner: MutantRunner, gains: readonly Gain[]): Promise<Veto | undefined> {
  const mutants = await sampleMutants(gains, ROUND * MOST_ROUNDS);
  for (let start = 0; start < mutants.length; start += ROUND) {
    const { caught, missed } = await runner.try(mutants.slice(start, start + ROUND));
    // Each function is judged separately, so that a good test cannot make up for one that checks nothing.
    const isUnchecked = (mutant: Mutant) =>
      missed.filter((other) => functionOf(other) === functionOf(mutant)).length > 1 &&
      !caught.some((other) => functionOf(other) === functionOf(mutant));
    const example = missed.find(isUnchecked) ?? (missed.length > caught.length ? missed[0] : undefined);
    if (example) {
      const count = `they miss ${missed.length} of ${missed.length + caught.length} faults`;
      return weak(`the new tests still pass when ${runner.describe(example)} (${count})`);
    }
    if (caught.length > 0) return undefined;
  }
  const where = gains.map(({ file, lines }) => `${file}:${Math.min(...lines)}`).slice(0, 3);
  return weak(`no fault in the newly covered code (${where.join(', ')}) is caught by the new tests alone`);
}

/** Mutation testing: breaks the code that the new tests cover, and vetoes the change unless they fail. */
export async function auditTests(
  audit: Audit,
  command: string,
  counts: (path: string) => boolean,
): Promise<Veto | undefined> {
  const measure = async () => (await collect(audit.copy, command, counts)).coverage;
  const measureEarlier = () => audit.without(async (earlier) => (await collect(earlier, command, counts)).coverage);
  const [before, after] = [await measureEarlier(), await measure()];
  // Code that depends on timing runs only now and then, so a loss has to show twice.
  const lost = lostLines(before, after);
  const lostAgain = new Set(lost.length > 0 ? lostLines(await measureEarlier(), await measure()) : []);
  const place = lost.find((each) => lostAgain.has(each));
  if (place)
    return { code: 'test_changed', text: `${place} is no longer run by any test, and tests may only be added` };

  const gains = gainsOf(audit.copy.root, before, after);
  if (gains.length === 0) return weak('the new tests run no line or branch that the old ones do not');
  const runner = new MutantRunner(audit, command, gains);
  const veto = await breakCode(runner, gains);
  const harmless = ({ text }: Gain) => `${text}\n`;
  if (veto || (await runner.passes('new', harmless)) || !(await runner.passes('old', harmless))) return veto;
  return weak('the new tests fail when a blank line is added to the source: they check its text, or they are flaky');
}
