// Small mistakes, made by machine: those of the test-coverage profile, and shifted boundaries and swapped `and` and `or`.
import type { Node } from 'web-tree-sitter';
import { sha256 } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import { faultsAt } from '../../profiles/test-coverage/faults.js';
import { nodesIn, withTree } from '../../profiles/test-coverage/syntax.js';
import type { Edit } from './subjects.js';

const SWAPS: Record<string, string> = {
  '<': '<=',
  '<=': '<',
  '>': '>=',
  '>=': '>',
  '&&': '||',
  '||': '&&',
  and: 'or',
  or: 'and',
};

function swapAt(node: Node) {
  const operator = /binary|comparison|boolean_operator/.test(node.type) ? node.child(1) : null;
  return operator && Object.hasOwn(SWAPS, operator.text) ? [{ node: operator, text: SWAPS[operator.text] }] : [];
}

interface Mutant extends Edit {
  /** The file with an exit in the mutant's place: if the tests still pass, they never get there. */
  exiting: string;
}

function withExit(source: string, node: Node, isPython: boolean): string {
  const { startIndex, endIndex, type } = node.isNamed ? node : node.parent;
  const exit = isPython ? '__import__("os")._exit(9)' : '(process.reallyExit(9))';
  return (
    source.slice(0, startIndex) +
    (!isPython && type.endsWith('statement') ? `{${exit}}` : exit) +
    source.slice(endIndex)
  );
}

/** In an order that looks random, and is the same each time. */
export async function mutantsOf(texts: Map<string, string>): Promise<Mutant[]> {
  const mutants: Mutant[] = [];
  for (const [file, source] of texts) {
    await withTree(file, source, (root, grammar) => {
      for (const { node, text } of nodesIn(root).flatMap((each) => [
        ...faultsAt(each, grammar, true),
        ...swapAt(each),
      ])) {
        const { row, column } = node.startPosition;
        const label = `${file}:${row + 1}:${column + 1} ${oneLine(node.text, 30)} → ${oneLine(text, 30)}`;
        const exiting = withExit(source, node, grammar === 'python');
        mutants.push({
          file,
          label,
          exiting,
          text: source.slice(0, node.startIndex) + text + source.slice(node.endIndex),
        });
      }
    });
  }
  return mutants.sort((a, b) => sha256(a.label).localeCompare(sha256(b.label)));
}
