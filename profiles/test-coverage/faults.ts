import type { Node } from 'web-tree-sitter';
import type { Grammar } from '../code-refactoring/measurer/source-files.js';
import { ancestorsOf, CALL, FUNCTION } from './syntax.js';

/** `text` in the place of a node. */
type Fault = { node: Node; text: string; rank: number; isCondition?: boolean };

/** No `<` for `<=`: a test is not asked to sit on every boundary. */
const PAIRS = ['+ -', '* /', '< >=', '> <=', '== !=', '=== !==', '+= -=', '*= /=', 'true false', 'True False'];
export const OPPOSITE = new Map(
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

function wrongValue(node: Node): Fault | undefined {
  const { type, text, parent } = node;
  const operator = /binary|comparison|assignment/.test(type) ? node.child(1) : null;
  const flipped = OPPOSITE.get((operator ?? node).text);
  if (flipped && (operator || /^(true|false|boolean(_literal)?)$/.test(type)))
    return { node: operator ?? node, text: flipped, rank: 0 };
  if (/^unary/.test(type) && /^-\D/.test(text)) return { node, text: text.slice(1), rank: 0 };
  if (NUMBER.test(type) && /^\d+(\.\d+)?$/.test(text) && !isComparison(parent))
    return { node, text: text.replace(/^\d+/, (whole) => String(Number(whole) + 1)), rank: 0 };
  const isName =
    parent?.childForFieldName('key')?.id === node.id || /subscript|^expression_statement$/.test(parent?.type ?? '');
  // Paths are not mutated, or the broken code could write or delete somewhere else.
  if (!STRING.test(type) || isName || /[/\\]|^.\.+.$/.test(text)) return undefined;
  return { node, text: text.replace(/("""|'''|["'`])$/, 'X$1'), rank: 0 };
}

function wrongConditions(node: Node, grammar: Grammar, wasOneSided: boolean): Fault[] {
  const condition = BRANCHING.test(node.type) && conditionOf(node);
  if (!condition) return [];
  const [not, ...constants] = grammar === 'python' ? ['not ', 'True', 'False'] : ['!', 'true', 'false'];
  // The old tests notice a reversed condition that they ran. Only new ones notice if it always goes their way.
  const texts = wasOneSided ? constants : [`${not}(${condition.text})`];
  return texts.map((text) => ({ node: condition, text: `(${text})`, rank: 1, isCondition: true }));
}

/** The expression that a node makes its function's result. */
function resultAt(node: Node, grammar: Grammar): Node | null | undefined {
  if (node.type === 'return_statement') return node.firstNamedChild;
  const { parent } = node;
  if (parent?.type === 'arrow_function') {
    return parent.childForFieldName('body')?.id === node.id && node.type !== 'statement_block' ? node : null;
  }
  const isLast = /rust|ruby/.test(grammar) && parent?.lastNamedChild?.id === node.id;
  const isInBody =
    parent && parent.parent?.childForFieldName('body')?.id === parent.id && FUNCTION.test(parent.parent?.type ?? '');
  return isLast && isInBody && !/statement|declaration|comment/.test(node.type) ? node : null;
}

/** Where the result has a declared type, only a value of that type compiles. */
function wrongResult(node: Node, grammar: Grammar): Fault | undefined {
  const result = resultAt(node, grammar);
  if (!result) return undefined;
  const owner = [...ancestorsOf(node)].find(({ type }) => FUNCTION.test(type));
  const declared = ['result', 'return_type', 'returns', 'type'].map((field) => owner?.childForFieldName(field)?.text);
  const type = declared.find(Boolean)?.replace(/^: */, '') ?? '';
  const { text } = result;
  if (/^(u?int\d*|[iu](\d+|size)|long|short|float\d*|double|number)$/.test(type))
    return { node: result, text: `(${text}) + 1`, rank: 1 };
  if (/^(str|string)$/i.test(type)) return { node: result, text: `(${text}) + "X"`, rank: 1 };
  if (/^bool(ean)?$/.test(type))
    return { node: result, text: `${grammar === 'python' ? 'not ' : '!'}(${text})`, rank: 1 };
  const last = result.type === 'expression_list' && result.namedChildCount > 1 ? result.lastNamedChild : null;
  // In Go, that drops the error.
  if (grammar === 'go' && last) return last.text === 'nil' ? undefined : { node: last, text: 'nil', rank: 2 };
  return { node: result, text: /^(null|nil|None|undefined)$/.test(text) ? '1' : (NOTHING[grammar] ?? 'null'), rank: 2 };
}

function omission(node: Node, grammar: Grammar): Fault | undefined {
  const [value] = node.namedChildren;
  const isEffect =
    node.type === 'expression_statement' &&
    value &&
    !STRING.test(value.type) &&
    !LOGGING.test(node.text) &&
    !/^super\b|^\w+ = /.test(node.text);
  if (!isEffect && !/^(throw|raise)_statement$/.test(node.type)) return undefined;
  return { node, text: grammar === 'python' ? 'pass' : '{}', rank: isEffect ? 2 : 0 };
}

/** The small mistakes that a programmer could have made at this node. */
export function faultsAt(node: Node, grammar: Grammar, wasOneSided: boolean): Fault[] {
  if (isOffLimits(node)) return [];
  const faults = [
    wrongValue(node),
    ...wrongConditions(node, grammar, wasOneSided),
    wrongResult(node, grammar),
    omission(node, grammar),
  ];
  return faults.filter((fault) => fault !== undefined);
}
