import type { Node, Statement } from '@babel/types';
import type { IfPlace, Place, Places } from './rule.js';
import type { Source } from './source.js';
import { endOf, type FunctionNode, walkOwn } from './syntax.js';

function ownsItsLines(source: Source, node: Statement): boolean {
  // In `a()\n;[b].map(c)` the semicolon belongs to the first statement, but stands on the line of the second.
  return source.startsLine(node) && /^\s*(\/\/.*|\/\*.*\*\/\s*)?$/.test(source.after(endOf(node)));
}

function statementPlaces(source: Source, fn: FunctionNode, holder: Node, owner: Node): Place[] {
  if (holder.type !== 'BlockStatement' && holder.type !== 'SwitchCase') return [];
  const list = holder.type === 'SwitchCase' ? holder.consequent : holder.body;
  return list.flatMap((node, index) => {
    if (!ownsItsLines(source, node)) return [];
    const indent = source.indentAt(node.start ?? 0);
    return { source, fn, node, indent, previous: list[index - 1], following: list.slice(index + 1), holder, owner };
  });
}

/** The places in a function where rules may start, outermost first. */
export function placesIn(source: Source, fn: FunctionNode): Places {
  const places: Places = { statements: [], ifs: [], ternaries: [] };
  walkOwn(fn, (node, parent) => {
    places.statements.push(...statementPlaces(source, fn, node, parent));
    if (node.type === 'ConditionalExpression') places.ternaries.push({ source, fn, node, parent });
  });
  places.ifs = places.statements.filter((place): place is IfPlace => place.node.type === 'IfStatement');
  return places;
}
