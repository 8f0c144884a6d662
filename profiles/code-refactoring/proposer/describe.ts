import { basename } from 'node:path';
import type { Complexity } from './complexity.js';
import type { Refactoring } from './refactor.js';
import type { Rule } from './rule.js';
import type { Candidate } from './script.js';

const LONGEST_TITLE = 72;

/** Each rule that was used, the one that gained most first. */
function tally({ steps }: Refactoring): { rule: Rule; times: number; gain: number }[] {
  return [...new Set(steps.map(({ rule }) => rule))]
    .map((rule) => {
      const own = steps.filter((step) => step.rule === rule);
      return { rule, times: own.length, gain: own.reduce((sum, step) => sum + step.gain, 0) };
    })
    .sort((a, b) => b.gain - a.gain);
}

export function describe(path: string, fn: Candidate, refactoring: Refactoring, fall: Complexity) {
  const rules = tally(refactoring);
  const [main, second] = rules.map(({ rule }) => rule.title);
  const place = fn.name.startsWith('the ') ? `${fn.name} of ${basename(path)}` : fn.name;
  const both = `${main} and ${second} in ${place}`;
  const title = second && both.length <= LONGEST_TITLE ? both : `${main} in ${place}`;
  const reasons = rules.map(({ rule, times }) => `${rule.reason}${times > 1 ? ` (${times} places)` : ''}.`);
  const falls = [
    fall.cognitive > 0 && `cognitive complexity falls by ${fall.cognitive}`,
    fall.cyclomatic > 0 && `the function's cyclomatic complexity falls by ${fall.cyclomatic}`,
  ];
  return {
    title: title.charAt(0).toUpperCase() + title.slice(1),
    rationale: `${path}:${fn.line}: ${reasons.join(' ')}`,
    expected_impact: falls.filter(Boolean).join('; '),
  };
}
