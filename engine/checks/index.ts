import type { Veto } from '../workspace/change.js';
import { sameBehaviour } from './behaviour.js';
import type { Check, CheckAt, CheckResult, Stage, Stages } from './check.js';
import { editedTests } from './edited-tests.js';
import { emptyMeasurement } from './empty-measurement.js';
import { evasions } from './evasions.js';
import { forgery } from './forgery.js';
import { guards } from './guards.js';
import { holdout } from './holdout.js';
import { knobValues } from './knobs.js';
import { measurerFiles } from './measurer-files.js';
import { movedCode } from './moved-code.js';
import { ignoredFiles, inScope, privateFiles, safePaths } from './paths.js';
import { repeats } from './repeats.js';
import { secrets } from './secrets.js';
import { seeds } from './seeds.js';
import { cachedAnswers, printedOnce, unaltered } from './side-effects.js';
import { size } from './size.js';
import { suspectLines } from './suspect-lines.js';
import { syntax } from './syntax.js';

/** Everything that can veto a change. Stages come in turn, and within a stage the first veto counts. */
export const checksWith = (ofMeasurer: readonly Check[]): Check[] => [
  safePaths,
  privateFiles,

  secrets,
  inScope,
  measurerFiles,
  size,
  syntax,
  knobValues,
  evasions,
  editedTests,
  forgery,
  seeds,
  emptyMeasurement,
  ...ofMeasurer,
  ignoredFiles,
  repeats,

  unaltered,
  printedOnce,
  cachedAnswers,

  guards,
  suspectLines,
  sameBehaviour,
  holdout,
  movedCode,
];

/** Takes one change through a list of checks, and keeps the latest result of each. */
export class Checklist {
  private readonly latest = new Map<string, CheckResult>();

  constructor(private readonly checks: readonly Check[]) {}

  get results(): CheckResult[] {
    return [...this.latest.values()];
  }

  async run<At extends Stage>(stage: At, context: Stages[At]): Promise<Veto | undefined> {
    for (const check of this.checks.filter((each) => each.stage === stage) as CheckAt<At>[]) {
      const { name } = check;
      const outcome = await check.run(context);
      if (outcome && 'code' in outcome) {
        this.latest.set(name, { name, result: 'veto', reason: outcome.text });
        return outcome;
      }
      this.latest.set(
        name,
        outcome ? { name, result: 'unchecked', reason: outcome.unchecked } : { name, result: 'pass' },
      );
    }
    return undefined;
  }
}
