import type { Comment, Node } from '@babel/types';
import { type Style, widthOf } from './style.js';
import { endOf, startOf, type Tree, walk } from './syntax.js';

/** Parsed text with `\n` line ends, and what rules need to know about its layout. */
export class Source {
  readonly comments: readonly Comment[];
  #literals: Node[] | undefined;

  constructor(
    readonly text: string,
    readonly tree: Tree,
    readonly style: Style,
    /** Whether a type checker reads it. */
    readonly typed: boolean,
  ) {
    this.comments = tree.comments ?? [];
  }

  of(first: Node | Comment, last: Node | Comment = first): string {
    return this.text.slice(startOf(first), endOf(last));
  }

  /** What is left of `position` on its line. */
  before(position: number): string {
    return this.text.slice(this.text.lastIndexOf('\n', position - 1) + 1, position);
  }

  /** What is right of `position` on its line. */
  after(position: number): string {
    const end = this.text.indexOf('\n', position);
    return this.text.slice(position, end < 0 ? undefined : end);
  }

  indentAt(position: number): string {
    return /^[ \t]*/.exec(this.before(position))?.[0] ?? '';
  }

  startsLine(node: Node): boolean {
    return this.before(startOf(node)).trim() === '';
  }

  commentsIn(start: number, end: number): Comment[] {
    return this.comments.filter((comment) => startOf(comment) >= start && startOf(comment) < end);
  }

  /** Whether `text` makes one line that is short enough, in the place of everything from `start` to `end`. */
  fits(start: number, end: number, text: string): boolean {
    return !text.includes('\n') && widthOf(this.before(start) + text + this.after(end)) <= this.style.width;
  }

  /** The text with its later lines moved from one indentation to another, except where that would change a string. */
  shifted(start: number, end: number, from: string, to: string): string {
    return this.text.slice(start, end).replace(/\n([ \t]*)(?=[^\n])/g, (whole, indent: string, offset: number) => {
      if (!indent.startsWith(from) || this.#inLiteral(start + offset)) return whole;
      return `\n${to}${indent.slice(from.length)}`;
    });
  }

  /** Equal for code that differs in indentation only. */
  shape(node: Node): string {
    const start = startOf(node);
    return this.of(node).replace(/\n\s*/g, (whole, offset: number) => (this.#inLiteral(start + offset) ? whole : '\n'));
  }

  #inLiteral(position: number): boolean {
    this.#literals ??= multiLineLiterals(this.tree);
    return this.#literals.some((node) => startOf(node) <= position && position < endOf(node));
  }
}

function multiLineLiterals(tree: Tree): Node[] {
  const literals: Node[] = [];
  walk(tree.program, (node) => {
    if (node.loc?.start.line === node.loc?.end.line) return false;
    if (/^(TemplateElement|StringLiteral|DirectiveLiteral)$/.test(node.type)) literals.push(node);
    return true;
  });
  return literals;
}
