import type { Node } from 'web-tree-sitter';
import { costOfRuns, isJsxShortCircuit, operatorsOf } from './logic.js';
import type { Mark, Syntax } from './syntax.js';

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
function nameOf(node: Node, text: string): string {
  const own = node.childForFieldName('name') ?? node.childForFieldName('property') ?? declared(node);
  if (own) return text.slice(own.startIndex, own.endIndex);
  const before = text.slice(Math.max(0, node.startIndex - LOOK_BEHIND), node.startIndex).trimEnd();
  if (!/[=:]$/.test(before)) return ANONYMOUS;
  return ASSIGNED.exec(before.slice(before.lastIndexOf('\n') + 1))?.[1] ?? ANONYMOUS;
}

export interface FunctionScore {
  name: string;
  line: number;
  endLine: number;
  cyclomatic: number;
  cognitive: number;
}

/** A function, or a file's code outside any. A nested function is a unit of its own and adds nothing to this one. */
export interface Unit extends FunctionScore {
  start: number;
  end: number;
  /** Holds a syntax error, so its scores cannot be trusted. */
  broken: boolean;
}

/** An open construct. Code between `from` and `to` is one level deeper than the construct; the rest is its header. */
interface Frame {
  unit: Unit;
  nesting: number;
  from: number;
  to: number;
  end: number;
  inFunction: boolean;
}

function nestedPart({ node, role, start, end }: Mark): { from: number; to: number } {
  const consequence = node.childForFieldName('consequence');
  if (consequence) return { from: consequence.startIndex, to: end };
  const body = node.childForFieldName('body');
  if (!body) return { from: start, to: end };
  return { from: body.startIndex, to: role === 'if' || node.type === 'conditional_expression' ? end : body.endIndex };
}

/** The `if` that directly follows an `else`, in grammars that have no node for the pair. */
function chainedIf(alternative: Node, type: string): Node | undefined {
  const inner =
    alternative.type === 'else_clause' ? alternative.namedChildren.find((child) => !child.isExtra) : alternative;
  return inner?.type === type ? inner : undefined;
}

class Scorer {
  readonly functions: Unit[] = [];
  private readonly outer: Frame[] = [];
  private readonly chained = new Set<number>();
  private readonly seen = new Set<number>();
  private frame: Frame;

  constructor(
    topLevel: Unit,
    private readonly text: string,
    private readonly sonarJs: boolean,
  ) {
    this.frame = { unit: topLevel, nesting: 0, from: 0, to: 0, end: Number.POSITIVE_INFINITY, inFunction: false };
  }

  visit(mark: Mark): void {
    while (mark.start >= this.frame.end) this.frame = this.outer.pop() ?? this.frame;
    const { from, to } = this.frame;
    const nesting = this.frame.nesting + (mark.start >= from && mark.start < to ? 1 : 0);
    switch (mark.role) {
      case 'function':
      case 'initializer':
        this.openFunction(mark, nesting);
        break;
      case 'if':
      case 'elseIf':
        this.openIf(mark, nesting);
        break;
      case 'structure':
      case 'switch':
        this.add(mark.role === 'switch' ? 0 : 1, 1 + nesting);
        this.open(mark, nesting);
        break;
      case 'block':
        // Blocks outside a method are mostly declarations, such as routes and tasks.
        if (this.frame.inFunction) this.open(mark, nesting);
        break;
      case 'binary':
        this.addCondition(mark.node);
        break;
      case 'path':
        this.add(1, 0);
        break;
      case 'jump':
        this.add(0, 1);
        break;
      case 'filter':
        this.add(1, 1);
    }
  }

  private add(cyclomatic: number, cognitive: number): void {
    this.frame.unit.cyclomatic += cyclomatic;
    this.frame.unit.cognitive += cognitive;
  }

  private push(frame: Frame): void {
    this.outer.push(this.frame);
    this.frame = frame;
  }

  private open(mark: Mark, nesting: number): void {
    this.push({ ...this.frame, ...nestedPart(mark), nesting, end: mark.end });
  }

  private openFunction({ node, start, end }: Mark, around: number): void {
    const lines = { line: node.startPosition.row + 1, endLine: node.endPosition.row + 1 };
    const name = nameOf(node, this.text);
    const unit = { name, ...lines, cyclomatic: 1, cognitive: 0, start, end, broken: node.hasError };
    this.functions.push(unit);
    const nesting = this.frame.inFunction && !this.sonarJs ? around + 1 : 0;
    this.push({ unit, nesting, from: 0, to: 0, end, inFunction: true });
  }

  private openIf(mark: Mark, nesting: number): void {
    const { node } = mark;
    const continues = mark.role === 'elseIf' || this.chained.has(node.id);
    this.add(1, continues ? 1 : 1 + nesting);
    for (const alternative of node.childrenForFieldName('alternative')) {
      const next = chainedIf(alternative, node.type);
      if (next) this.chained.add(next.id);
      else if (!/^(elif_clause|else_if_clause|elsif)$/.test(alternative.type)) this.add(0, 1);
    }
    this.open(mark, continues ? this.frame.nesting : nesting);
  }

  private addCondition(node: Node): void {
    if (this.seen.has(node.id)) return;
    const operators = operatorsOf(node, this.seen);
    if (operators.length === 0) return;
    const free = this.sonarJs && isJsxShortCircuit(node, operators, this.text);
    this.add(operators.length, free ? 0 : costOfRuns(operators, this.sonarJs));
  }
}

export function scoreUnits({ language, root, marks }: Syntax, text: string): { functions: Unit[]; topLevel: Unit } {
  const place = { line: 1, endLine: root.endPosition.row + 1, start: 0, end: text.length };
  const topLevel = { name: '(top level)', ...place, cyclomatic: 1, cognitive: 0, broken: root.hasError };
  const scorer = new Scorer(topLevel, text, language.sonarJs ?? false);
  for (const mark of marks) scorer.visit(mark);
  return { functions: scorer.functions, topLevel };
}
