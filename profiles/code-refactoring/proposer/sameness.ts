import type { Node, Statement } from '@babel/types';
import { operandsOf } from './conditions.js';
import { namesIn } from './scope.js';
import type { Source } from './source.js';
import { bare, contains, statementsOf } from './syntax.js';

function subjectsOf(node: Node): Set<string> {
  const names = namesIn(node);
  if (contains(node, ({ type }) => type === 'ThisExpression')) names.add('this');
  return names;
}

/** Whether a type checker may see `code` differently on either side of the tests. */
function isNarrowedBy(code: Node, tests: readonly Node[]): boolean {
  const used = subjectsOf(code);
  return tests.some((test) => {
    // `if (isText)` narrows whatever `isText` was computed from.
    const isAlias = operandsOf(test).some(isVariable);
    return (isAlias && used.size > 0) || [...subjectsOf(test)].some((name) => used.has(name));
  });
}

function isVariable(operand: Node): boolean {
  const node = bare(operand);
  return node.type === 'UnaryExpression' ? operandsOf(node.argument).some(isVariable) : node.type === 'Identifier';
}

/** Each tagged template has its own strings object, and of two functions in blocks the later one may win. */
const hasIdentity = ({ type }: Node): boolean => type === 'TaggedTemplateExpression' || type === 'FunctionDeclaration';

const partsOf = (node: Node): Node[] => (node.type.endsWith('Statement') ? statementsOf(node as Statement) : [node]);

/** Whether one copy can serve for both, which `tests` chose between. */
export function areInterchangeable(source: Source, a: Node, b: Node, tests: readonly Node[]): boolean {
  const [left, right] = [partsOf(a), partsOf(b)];
  if (left.length === 0 || left.length !== right.length) return false;
  const same = left.every((node, index) => {
    const other = right[index];
    return other?.type === node.type && source.shape(node) === source.shape(other);
  });
  return same && !contains(a, hasIdentity) && !(source.typed && isNarrowedBy(a, tests));
}
