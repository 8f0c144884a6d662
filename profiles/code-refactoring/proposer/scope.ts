import type { Node, Statement } from '@babel/types';
import type { Place } from './rule.js';
import { contains, type FunctionNode, isFunction, statementsOf, walk, walkOwn } from './syntax.js';

function isPropertyName(node: Node, parent: Node): boolean {
  if ('computed' in parent && parent.computed) return false;
  if ('property' in parent) return parent.property === node;
  return 'key' in parent && parent.key === node && !('shorthand' in parent && parent.shorthand);
}

/** Every name that is declared or used under `root`, whatever it resolves to. */
export function namesIn(root: Node, except?: Node): Set<string> {
  const names = new Set<string>();
  walk(root, (node, parent) => {
    if (node === except) return false;
    if ((node.type === 'Identifier' || node.type === 'JSXIdentifier') && !isPropertyName(node, parent)) {
      names.add(node.name);
    }
    return true;
  });
  return names;
}

function boundBy(pattern: Node | null | undefined): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'AssignmentPattern':
      return boundBy(pattern.left);
    case 'RestElement':
      return boundBy(pattern.argument);
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundBy);
    case 'ObjectPattern':
      return pattern.properties.flatMap(boundBy);
    case 'ObjectProperty':
      return boundBy(pattern.value);
    default:
      return [];
  }
}

function declaredBy(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => boundBy(id));
  return 'id' in node ? boundBy(node.id) : [];
}

const isVar = (node: Node): boolean => node.type === 'VariableDeclaration' && node.kind === 'var';

/** Disposal happens at the end of the block, and a function in a block hoists differently in sloppy mode. */
const needsItsBlock = (node: Statement): boolean =>
  node.type === 'FunctionDeclaration' || (node.type === 'VariableDeclaration' && node.kind.includes('using'));

export const blockScopedNames = (statements: readonly Statement[]): string[] =>
  statements.filter((node) => !isVar(node)).flatMap(declaredBy);

/** Whether the statements of `branch` mean the same in the list that holds the place. */
export function canLift(place: Place, branch: Statement): boolean {
  const statements = statementsOf(branch);
  if (statements.some(needsItsBlock)) return false;
  const lifted = blockScopedNames(statements);
  if (lifted.length === 0) return true;
  // All the cases of a switch share one scope.
  if (place.holder.type === 'SwitchCase' || lifted.includes('arguments')) return false;
  const bindsParameters = isFunction(place.owner) || place.owner.type === 'CatchClause';
  const taken = namesIn(bindsParameters ? place.owner : place.holder, branch);
  return !lifted.some((name) => taken.has(name));
}

/** Whether it declares something that is visible outside its block even if it never runs. */
export const hoists = (root: Node): boolean =>
  contains(root, (node) => isVar(node) || node.type === 'FunctionDeclaration');

const parametersOf = (fn: FunctionNode): string[] => fn.params.flatMap(boundBy);

/** Names that can be read anywhere in the function without meeting a `let` that is not yet initialised. */
export function unshadowedParameters(fn: FunctionNode): string[] {
  const declared = new Set<string>();
  walkOwn(fn, (node) => {
    for (const name of declaredBy(node)) declared.add(name);
  });
  return parametersOf(fn).filter((name) => !declared.has(name));
}

/** Names that are variables everywhere in the function, so reading one runs no getter of the global object. */
export const localsOf = (fn: FunctionNode): string[] => [
  ...parametersOf(fn),
  ...(fn.body.type === 'BlockStatement' ? fn.body.body.flatMap(declaredBy) : []),
];
