import { refactor } from '../../profiles/code-refactoring/proposer/refactor.js';
import { readScript } from '../../profiles/code-refactoring/proposer/script.js';
import { isScript } from '../../profiles/code-refactoring/proposer/syntax.js';

export interface Exhausted {
  text: string;
  /** The rule of each rewrite that was made. */
  rules: string[];
}

/**
 * Applies every rule to every function of a file until nothing is left, as unlimited iterations would. Tests use this.
 */
export async function exhaust(path: string, original: string): Promise<Exhausted> {
  const rules: string[] = [];
  let text = original;
  for (let again = isScript(path); again; ) {
    const script = readScript(path, text);
    if (!script) break;
    const done = rules.length;
    // Last function first, so that earlier positions stay valid. A function that contains a changed one waits for the
    // next round.
    let changedFrom = text.length;
    for (const fn of script.candidates.toSorted((a, b) => b.start - a.start)) {
      const refactoring = fn.end <= changedFrom ? await refactor(script, fn) : undefined;
      if (!refactoring) continue;
      text = text.slice(0, fn.start) + refactoring.text + text.slice(fn.end);
      changedFrom = fn.start;
      rules.push(...refactoring.steps.map(({ rule }) => rule.name));
    }
    again = rules.length > done;
  }
  return { text, rules };
}
