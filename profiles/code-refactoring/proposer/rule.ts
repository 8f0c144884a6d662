import type { BlockStatement, ConditionalExpression, IfStatement, Node, Statement, SwitchCase } from '@babel/types';
import type { Source } from './source.js';
import { endOf, type FunctionNode, startOf, walkOwn } from './syntax.js';

/**
 * A statement that has its lines to itself, in a list of statements. Rules start only at these, so what they write is
 * never under a label and never in front of another statement's `else`.
 */
export interface Place<T extends Statement = Statement> {
  source: Source;
  fn: FunctionNode;
  node: T;
  indent: string;
  previous: Statement | undefined;
  following: Statement[];
  holder: BlockStatement | SwitchCase;
  /** The holder's parent. */
  owner: Node;
}

export type IfPlace = Place<IfStatement>;

export interface TernaryPlace {
  source: Source;
  fn: FunctionNode;
  node: ConditionalExpression;
  parent: Node;
}

export interface Rewrite {
  start: number;
  end: number;
  text: string;
  /** The least fall in complexity that is worth this diff; 1 if not given. */
  worth?: number;
}

export interface Places {
  statements: Place[];
  ifs: IfPlace[];
  ternaries: TernaryPlace[];
}

export interface Rule {
  name: string;
  /** Completes "… in parse()". */
  title: string;
  /** A sentence for the rationale, without its full stop. */
  reason: string;
  /** Best first. Each keeps behaviour on its own; they may overlap, since only one is applied before parsing again. */
  find(places: Places): (Rewrite | undefined)[];
}

export const replace = (first: Node, last: Node, text: string, worth?: number): Rewrite => ({
  start: startOf(first),
  end: endOf(last),
  text,
  worth,
});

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
