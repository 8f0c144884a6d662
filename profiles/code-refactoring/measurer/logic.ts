import type { Node } from 'web-tree-sitter';

const OPERATORS = new Map([
  ['&&', '&&'],
  ['and', '&&'],
  ['||', '||'],
  ['or', '||'],
  ['??', '??'],
]);

const operatorOf = (node: Node) => OPERATORS.get(node.childForFieldName('operator')?.type ?? '');

function unwrap(node: Node | null): Node | null {
  let inner = node;
  while (inner?.type.startsWith('parenthesized_')) inner = inner.namedChildren.find((child) => !child.isExtra) ?? null;
  return inner;
}

/** The short-circuit operators of one condition, left to right. Its nodes go into `seen`, to be counted only once. */
export function operatorsOf(top: Node, seen: Set<number>): string[] {
  const operators: string[] = [];
  const waiting: { node: Node; operator: string }[] = [];
  let node: Node | null = top;
  // A loop, since a generated condition can be deeper than the call stack.
  for (;;) {
    const operator: string | undefined = node ? operatorOf(node) : undefined;
    if (node && operator) {
      seen.add(node.id);
      waiting.push({ node, operator });
      node = unwrap(node.childForFieldName('left'));
      continue;
    }
    const next = waiting.pop();
    if (!next) return operators;
    operators.push(next.operator);
    node = unwrap(next.node.childForFieldName('right'));
  }
}

/** Each run of one operator costs 1. `??` is shorthand and free; SonarSource's JavaScript analyser adds `||` to that. */
export function costOfRuns(operators: readonly string[], sonarJs: boolean): number {
  const costs = (operator: string) => operator === '&&' || (operator === '||' && !sonarJs);
  return operators.filter((operator, index) => costs(operator) && operator !== operators[index - 1]).length;
}

/** `{ready && <List />}` is how JSX says "show this", and is free. */
export function isJsxShortCircuit(node: Node, operators: readonly string[], text: string): boolean {
  if (operators.some((operator) => operator !== '&&')) return false;
  if (!/\{[\s(]*$/.test(text.slice(Math.max(0, node.startIndex - 80), node.startIndex))) return false;
  let parent = node.parent;
  while (parent?.type === 'parenthesized_expression') parent = parent.parent;
  const operands = [node.childForFieldName('left'), node.childForFieldName('right')];
  return parent?.type === 'jsx_expression' && !operands.some((side) => unwrap(side)?.type === 'ternary_expression');
}
