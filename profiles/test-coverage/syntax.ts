import type { Node } from 'web-tree-sitter';
import { type Grammar, grammarOf } from '../code-refactoring/measurer/source-files.js';
import { withSyntax } from '../code-refactoring/measurer/syntax.js';

/** The grammars name their nodes alike, so one pattern serves all the languages. */
export const FUNCTION =
  /^(function(_declaration|_definition|_expression|_item)?|generator_function(_declaration)?|(singleton_)?method(_declaration|_definition)?|constructor_declaration|arrow_function|func_literal|lambda(_expression)?)$/;
export const CALL =
  /^(call|call_expression|method_invocation|invocation_expression|macro_invocation|(function|member|scoped)_call_expression)$/;

/** A node and all the named ones below it, in source order. */
export function nodesIn(root: Node): Node[] {
  const [nodes, waiting]: [Node[], Node[]] = [[], [root]];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    nodes.push(node);
    for (const child of node.namedChildren.toReversed()) waiting.push(child);
  }
  return nodes;
}

export function* ancestorsOf(node: Node): Generator<Node> {
  for (let above = node.parent; above; above = above.parent) yield above;
}

/** Undefined for a language without a grammar. */
export async function withTree<T>(path: string, text: string, read: (root: Node, grammar: Grammar) => T) {
  const grammar = grammarOf(path);
  return grammar && withSyntax(grammar, text, ({ root }) => read(root, grammar));
}
