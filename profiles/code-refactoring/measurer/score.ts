import { type FunctionScore, scoreUnits } from './complexity.js';
import { grammarOf } from './extensions.js';
import { whySkipped } from './skipped.js';
import { withSyntax } from './syntax.js';

/**
 * Each function of a file in source order; a nested function's complexity is its own and not its parent's.
 * Undefined for an unknown language, a file that does not parse, and generated code.
 */
export async function scoreFunctions(path: string, text: string): Promise<FunctionScore[] | undefined> {
  const grammar = grammarOf(path);
  if (!grammar || whySkipped(text)) return undefined;
  return withSyntax(grammar, text, (syntax) =>
    syntax.root.hasError
      ? undefined
      : scoreUnits(syntax, text).functions.map(({ start, end, broken, ...score }) => score),
  );
}
