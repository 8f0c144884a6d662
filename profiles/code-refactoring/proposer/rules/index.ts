import type { Rule } from '../rule.js';
import { booleanBranches } from './boolean-branches.js';
import { choiceOfValue } from './choice-of-value.js';
import { emptyBranch, unreachableCode } from './dead-code.js';
import { elseAfterExit } from './else-after-exit.js';
import { earlyContinue, exitFirst, guardClause } from './guard-clauses.js';
import { identicalBranches } from './identical-branches.js';
import { lonelyIf, nestedIfs } from './nested-ifs.js';

/** Rules that remove code come before those that move it, since moving would hide the pattern. */
export const RULES: readonly Rule[] = [
  unreachableCode,
  emptyBranch,
  booleanBranches,
  identicalBranches,
  nestedIfs,
  exitFirst,
  elseAfterExit,
  lonelyIf,
  guardClause,
  earlyContinue,
  choiceOfValue,
];
