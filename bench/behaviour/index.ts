// The figures of docs/reference/behaviour.md.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Behaviour } from '../../engine/behaviour/verdict.js';
import { runCommand } from '../../engine/process/command.js';
import { environmentIn, replayIn } from '../../tests/behaviour/replaying.js';
import { costOfKeep } from './cost.js';
import { EQUIVALENT } from './equivalent.js';
import { mutantsOf } from './mutants.js';
import { rewritesOf } from './rewrites.js';
import { type Edit, open, SUBJECTS, type Subject } from './subjects.js';

/** For each package: the search ends at this many survivors, or mutants. */
const MOST = { survivors: 18, mutants: 150 };
/** Of CPU time, after which a mutant is taken to loop for ever. */
const TEST_SECONDS = 4;

class Bench {
  private readonly root: string;
  readonly texts: Map<string, string>;

  constructor(readonly subject: Subject) {
    ({ root: this.root, texts: this.texts } = open(subject));
  }

  async passes({ file, text }: Edit): Promise<boolean> {
    writeFileSync(join(this.root, file), text);
    const { exitCode } = await runCommand(`ulimit -t ${TEST_SECONDS}; ${this.subject.tests}`, {
      cwd: this.root,
      env: environmentIn(this.root),
      timeoutMs: 300_000,
    });
    this.restore(file);
    return exitCode === 0;
  }

  async replay({ file, text, label }: Edit, kind: string) {
    const behaviour = await replayIn(this.root, { [file]: text }, this.subject.tests).finally(() => this.restore(file));
    const { verdict, reason, example } = behaviour;
    console.error(`${this.subject.name}, ${kind}, ${label}: ${verdict} ${reason ?? example?.call.slice(0, 200) ?? ''}`);
    return behaviour;
  }

  private restore(file: string): void {
    writeFileSync(join(this.root, file), this.texts.get(file) ?? '');
  }
}

/** `marked` is kept, but the report asks for a look at it. */
function fateOf({ verdict, unrun_lines }: Behaviour) {
  if (verdict === 'differs') return 'caught';
  return verdict === 'unchecked' || unrun_lines.length > 0 ? 'marked' : 'missed';
}

async function benchMutants(bench: Bench) {
  const counts = {
    mutants: 0,
    survivors: 0,
    equivalent: 0,
    caught: 0,
    marked: 0,
    missed: 0,
    'in tested code': 0,
    'caught there': 0,
  };
  const [[file, text]] = bench.texts;
  if (!(await bench.passes({ file, text, label: '' }))) throw new Error(`the tests of ${bench.subject.name} fail`);
  for (const mutant of (await mutantsOf(bench.texts)).slice(0, MOST.mutants)) {
    counts.mutants++;
    if (!(await bench.passes(mutant))) continue;
    const isRun = !(await bench.passes({ ...mutant, text: mutant.exiting }));
    const behaviour = await bench.replay(mutant, isRun ? 'mutant' : 'mutant in untested code');
    const isCaught = behaviour.verdict === 'differs';
    // A counter-example outranks a label.
    if (!isCaught && Object.hasOwn(EQUIVALENT[bench.subject.name] ?? {}, mutant.label)) counts.equivalent++;
    else {
      counts[fateOf(behaviour)]++;
      counts['in tested code'] += Number(isRun);
      counts['caught there'] += Number(isRun && isCaught);
    }
    if (++counts.survivors === MOST.survivors) break;
  }
  return counts;
}

async function benchRewrites(bench: Bench) {
  const counts = { changes: 0, same: 0, unchecked: 0, differs: 0, rules: 0, minifier: 0, formatter: 0, model: 0 };
  for (const rewrite of await rewritesOf(bench.subject.name, bench.texts)) {
    counts[(await bench.replay(rewrite, rewrite.by)).verdict]++;
    counts[rewrite.by]++;
    counts.changes++;
  }
  return counts;
}

/** A row for each package, and one for all. `share` makes the last column. */
async function table<Counts extends Record<string, number>>(
  count: (bench: Bench) => Promise<Counts>,
  [title, share]: [string, (counts: Counts) => number],
): Promise<string> {
  // All at once: the replay's limits are on CPU time, so this changes little but the wait.
  const rows = await Promise.all(
    SUBJECTS.map(async (it) => [it.name + (it.isHeldOut ? ' (held out)' : ''), await count(new Bench(it))] as const),
  );
  const keys = Object.keys(rows[0][1]);
  const all = Object.fromEntries(keys.map((key) => [key, rows.reduce((sum, [, counts]) => sum + counts[key], 0)]));
  const lines = [...rows, ['all', all as Counts] as const].map(([name, counts]) => [
    name,
    ...Object.values(counts),
    `${(100 * share(counts)).toFixed(1)}%`,
  ]);
  const head = ['package', ...keys, title];
  return [head, head.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export const BEHAVIOUR_PARTS = {
  mutants: () =>
    table(benchMutants, [
      'caught, of those not equivalent (at least 70%)',
      (it) => it.caught / (it.survivors - it.equivalent),
    ]),
  rewrites: () => table(benchRewrites, ['refused (at most 1%)', (it) => it.differs / it.changes]),
  'replay-cost': costOfKeep,
};
