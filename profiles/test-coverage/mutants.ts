import type { Node } from 'web-tree-sitter';
import type { Grammar } from '../code-refactoring/measurer/extensions.js';
import type { FileCoverage } from './coverage.js';
import { ancestorsOf, CALL, FUNCTION, nodesIn, withTree } from './syntax.js';

/** One way to break a file: `text` in the place of `start` to `end`. */
export interface Mutant {
  file: string;
  line: number;
  start: number;
  end: number;
  text: string;
  /** Where its function begins; 0 outside any. */
  owner: number;
  /** Lower is better: a wrong value takes an assertion to notice, and a crash does not. */
  rank: number;
}

/** A file, with the lines on which the new tests ran something that no test ran before. */
export interface Gain {
  file: string;
  text: string;
  lines: ReadonlySet<number>;
  before: FileCoverage | undefined;
  after: FileCoverage;
}

type Break = { node: Node; text: string; rank: number; isCondition?: boolean };

/** No `<` for `<=`: a test is not asked to sit on every boundary. */
const PAIRS = ['+ -', '* /', '< >=', '> <=', '== !=', '=== !==', '+= -=', '*= /=', 'true false', 'True False'];
const OPPOSITE = new Map(
  PAIRS.map((pair) => pair.split(' ') as [string, string]).flatMap(
    ([a, b]) =>
      [
        [a, b],
        [b, a],
      ] as const,
  ),
);
const NOTHING: Partial<Record<Grammar, string>> = {
  python: 'None',
  go: 'nil',
  ruby: 'nil',
  rust: 'Default::default()',
};
const NUMBER = /^(number|integer|float|(int|float|integer|decimal_integer|number|real)_literal)$/;
const STRING = /^(string|template_string|(interpreted_)?string_literal|encapsed_string)$/;
const BRANCHING = /^(if|if_statement|if_expression|elif_clause|ternary_expression|conditional_expression)$/;
/** Types, imports and messages for people, which no test need pin down. */
const UNTESTED = /import|^type_|_type$|decorator|annotation|^(throw|raise)_statement$/;
const LOGGING =
  /^(console\.|(self\.|this\.)?_?log(ger|ging)?\b|debug\(|warnings\.|require\(|import\(|fmt\.Errorf|errors\.New)/;

const isComparison = (node: Node | null): boolean => /^[<>]=?$/.test(node?.child(1)?.text ?? '');
const conditionOf = (node: Node): Node | null =>
  node.childForFieldName('condition') ?? (node.type === 'conditional_expression' ? node.namedChild(1) : null);

function isOffLimits(node: Node): boolean {
  if (CALL.test(node.type) && LOGGING.test(node.text)) return true;
  return [...ancestorsOf(node)].some((above) => {
    // A loop that never ends would cost a whole timeout.
    const isLoopHead =
      /^(while|for)(_statement|_expression)?$/.test(above.type) &&
      node.endIndex <= (above.childForFieldName('body')?.startIndex ?? 0);
    return isLoopHead || UNTESTED.test(above.type) || (CALL.test(above.type) && LOGGING.test(above.text));
  });
}

function wrongValue(node: Node): Break | undefined {
  const { type, text, parent } = node;
  const operator = /binary|comparison|augmented|compound_assignment/.test(type) ? node.child(1) : null;
  const flipped = OPPOSITE.get((operator ?? node).text);
  if (flipped && (operator || /^(true|false|boolean(_literal)?)$/.test(type)))
    return { node: operator ?? node, text: flipped, rank: 0 };
  if (NUMBER.test(type) && /^\d+(\.\d+)?$/.test(text) && !isComparison(parent))
    return { node, text: text.replace(/^\d+/, (whole) => String(Number(whole) + 1)), rank: 0 };
  const isName =
    parent?.childForFieldName('key')?.id === node.id || /subscript|^expression_statement$/.test(parent?.type ?? '');
  // A path is left alone, lest the broken code write or delete somewhere else.
  if (!STRING.test(type) || isName || /[/\\]|^.\.+.$/.test(text)) return undefined;
  return { node, text: text.replace(/("""|'''|["'`])$/, 'X$1'), rank: 0 };
}

function wrongTurns(node: Node, grammar: Grammar, wasOneSided: boolean): Break[] {
  const condition = BRANCHING.test(node.type) && conditionOf(node);
  if (!condition) return [];
  const [not, ...constants] = grammar === 'python' ? ['not ', 'True', 'False'] : ['!', 'true', 'false'];
  // The old tests notice a reversed condition that they ran. Only new ones notice if it always goes their way.
  const texts = wasOneSided ? constants : [`${not}(${condition.text})`];
  return texts.map((text) => ({ node: condition, text: `(${text})`, rank: 1, isCondition: true }));
}

function omission(node: Node, grammar: Grammar): Break | undefined {
  const [value] = node.namedChildren;
  const result =
    node.type === 'arrow_function' ? node.childForFieldName('body') : node.type === 'return_statement' && value;
  if (result && result.type !== 'statement_block') {
    return {
      node: result,
      text: /^(null|nil|None|undefined)$/.test(result.text) ? '1' : (NOTHING[grammar] ?? 'null'),
      rank: 2,
    };
  }
  const isEffect =
    node.type === 'expression_statement' &&
    value &&
    !STRING.test(value.type) &&
    !LOGGING.test(node.text) &&
    !/^super\b|^\w+ = /.test(node.text);
  if (!isEffect && !/^(throw|raise)_statement$/.test(node.type)) return undefined;
  return { node, text: grammar === 'python' ? 'pass' : '{}', rank: isEffect ? 2 : 0 };
}

function mutantsAt(node: Node, grammar: Grammar, { file, lines, before, after }: Gain): Mutant[] {
  const lineOf = ({ startPosition }: Node) => startPosition.row + 1;
  // Most tools list a statement only under its first line.
  const listed =
    [node, ...ancestorsOf(node)].map(lineOf).find((line) => after.lines.has(line) || after.branches.has(line)) ?? 0;
  if (!lines.has(listed) || isOffLimits(node)) return [];
  const isPartial = after.waysAt(listed).missed > 0;
  const wasOneSided = Boolean(before?.lines.get(listed)) && !isPartial;
  const breaks = [wrongValue(node), ...wrongTurns(node, grammar, wasOneSided), omission(node, grammar)];
  const owner = [node, ...ancestorsOf(node)].findLast(({ type }) => FUNCTION.test(type));
  return breaks.flatMap((each) => {
    if (!each) return [];
    const { startIndex: start, endIndex: end } = each.node;
    // On a line that ran only in part, only the condition is sure to have run.
    const rank = each.rank + (isPartial && !each.isCondition ? UNSURE : 0);
    return { file, line: lineOf(each.node), start, end, text: each.text, owner: owner ? lineOf(owner) : 0, rank };
  });
}

/** The rank from which a mutant may lie in code that did not run. */
export const UNSURE = 10;

/** For a language without a grammar: operators and truth values that stand between spaces. */
function plainMutants({ file, text, lines }: Gain): Mutant[] {
  let offset = 0;
  return text.split('\n').flatMap((content, index) => {
    const at = offset;
    offset += content.length + 1;
    const code = lines.has(index + 1)
      ? content.replace(/".*"|(\/\/|#|--).*/g, (found) => '_'.repeat(found.length))
      : '';
    return [...code.matchAll(/(?<= )\S+/g)].flatMap(({ 0: word, index: column }) => {
      const [flipped, start] = [OPPOSITE.get(word), at + column];
      return flipped
        ? { file, line: index + 1, start, end: start + word.length, text: flipped, owner: 0, rank: 0 }
        : [];
    });
  });
}

/** The ways to break the code that has newly run. */
export async function mutantsOf(gain: Gain): Promise<Mutant[]> {
  const isNear = ({ startPosition, endPosition }: Node) =>
    [...gain.lines].some((line) => line > startPosition.row && line <= endPosition.row + 1);
  const found = await withTree(gain.file, gain.text, (root, grammar) =>
    root.namedChildren
      .filter(isNear)
      .flatMap(nodesIn)
      .flatMap((node) => mutantsAt(node, grammar, gain)),
  );
  return found ?? plainMutants(gain);
}

/** The text with these mutants in it. Of two that overlap, the later one is applied. */
export function mutated(text: string, mutants: readonly Mutant[]): string {
  let [result, limit] = [text, text.length];
  for (const { start, end, text: put } of mutants.toSorted((a, b) => b.start - a.start)) {
    if (end > limit) continue;
    result = result.slice(0, start) + put + result.slice(end);
    limit = start;
  }
  return result;
}
