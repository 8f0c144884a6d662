import { type FunctionScore, scoreUnits, type Unit } from './complexity.js';
import { type CodeLines, codeLines } from './lines.js';
import { countLines, type Grammar, grammarOf, whySkipped } from './source-files.js';
import { firstErrorLine, type Syntax, withSyntax } from './syntax.js';

/** All that the KPIs need from one file. It depends only on the file's language and text, so it can be cached. */
export interface Facts {
  lines: number;
  code: CodeLines;
  /** Only those whose scores can be trusted. */
  functions: Unit[];
  topLevel?: Unit;
  errorLine?: number;
}

export type Reading = Facts | { skipped: string };

export interface MeasuredFile {
  path: string;
  facts: Facts;
}

export function factsOf(syntax: Syntax, text: string): Facts {
  const { functions, topLevel } = scoreUnits(syntax, text);
  const ignored = syntax.marks.filter(({ role }) => role === 'comment' || role === 'import');
  const size = { lines: countLines(text), code: codeLines(text, ignored) };
  // A slice of a string keeps the whole of it in memory, and the names outlive the file's text.
  for (const unit of functions) unit.name = Buffer.from(unit.name).toString();
  if (!topLevel.broken) return { ...size, functions, topLevel };
  const trusted = syntax.language.preprocessed ? functions.filter((unit) => !unit.broken) : [];
  return { ...size, functions: trusted, errorLine: firstErrorLine(syntax.root) };
}

export async function readFacts(grammar: Grammar, text: string): Promise<Reading> {
  const skipped = whySkipped(text);
  return skipped ? { skipped } : withSyntax(grammar, text, (syntax) => factsOf(syntax, text));
}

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
