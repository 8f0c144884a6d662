import type { Node } from 'web-tree-sitter';

export const ANONYMOUS = '(anonymous)';

/** What stands before a function that takes its name from a variable, a key or a field. */
const ASSIGNED = /([\p{L}_$#][\p{L}\p{N}_$]*)["']?\s*(?::\s*[\w.<>[\]]+\s*=|:=|=>|=|:)\s*$/u;
const LOOK_BEHIND = 80;

/** C and C++ wrap the name in declarators: a pointer to a function of that name. */
function declared(node: Node): Node | null {
  let inner = node.childForFieldName('declarator');
  while (inner?.type.endsWith('declarator')) {
    if (inner.type.startsWith('abstract')) return null;
    inner = inner.childForFieldName('declarator') ?? inner.firstNamedChild;
  }
  return inner;
}

/** The text is searched instead of the parent node, which tree-sitter can only find by walking down from the root. */
export function nameOf(node: Node, text: string): string {
  const own = node.childForFieldName('name') ?? node.childForFieldName('property') ?? declared(node);
  if (own) return text.slice(own.startIndex, own.endIndex);
  const before = text.slice(Math.max(0, node.startIndex - LOOK_BEHIND), node.startIndex).trimEnd();
  if (!/[=:]$/.test(before)) return ANONYMOUS;
  return ASSIGNED.exec(before.slice(before.lastIndexOf('\n') + 1))?.[1] ?? ANONYMOUS;
}
