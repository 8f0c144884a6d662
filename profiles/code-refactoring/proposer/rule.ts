import type { BlockStatement, ConditionalExpression, IfStatement, Node, Statement, SwitchCase } from '@babel/types';
import type { Source } from './source.js';
import { endOf, type FunctionNode, startOf } from './syntax.js';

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
