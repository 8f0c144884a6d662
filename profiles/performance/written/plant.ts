// Rewrites the scope's functions in a copy of the project, so that every call passes through a probe.

import { join } from 'node:path';
import MagicString from 'magic-string';
import type { Node } from 'web-tree-sitter';
import { readText, writeAtomic } from '../../../engine/system/files.js';
import type { SourceFiles } from '../../../engine/workspace/workspace.js';
import { ancestorsOf, FUNCTION, withTree } from '../../test-coverage/syntax.js';
import { NODE_PROBE, PYTHON_PROBE } from './probes.js';

const NODE_FUNCTIONS = [
  'function_declaration',
  'function_expression',
  'generator_function',
  'generator_function_declaration',
  'arrow_function',
  'method_definition',
];

/** Where code can go at the start of a file or block without ending its `'use strict'`. */
function afterDirectives(block: Node, start: number): number {
  const isDirective = ({ type, firstChild }: Node) =>
    type === 'hash_bang_line' ||
    type === 'comment' ||
    (type === 'expression_statement' && firstChild?.type === 'string');
  const first = block.namedChildren.findIndex((child) => !isDirective(child));
  return block.namedChildren.slice(0, first < 0 ? undefined : first).at(-1)?.endIndex ?? start;
}

/** An arrow function has no `arguments`, so its parameters are named. */
function inputOf(fn: Node): string {
  if (fn.type !== 'arrow_function') return '[...arguments]';
  const parameters = fn.childForFieldName('parameters')?.namedChildren ?? fn.childrenForFieldName('parameter');
  const patterns = parameters.map(
    (each) => each.childForFieldName('pattern') ?? each.childForFieldName('left') ?? each,
  );
  const names = patterns.flatMap((pattern) =>
    pattern.descendantsOfType(['identifier', 'shorthand_property_identifier_pattern']),
  );
  const bound = names.filter((name) => name.parent?.childForFieldName('right')?.id !== name.id);
  return `[${bound.map(({ text }) => text).join(', ')}]`;
}

/** The values of a function's own `return` statements. */
const resultsOf = (fn: Node): Node[] =>
  fn
    .descendantsOfType('return_statement')
    .filter((statement) => [...ancestorsOf(statement)].find(({ type }) => FUNCTION.test(type))?.id === fn.id)
    .flatMap((statement) => statement.namedChildren.find(({ type }) => type !== 'comment') ?? []);

function plantInFunction(code: MagicString, fn: Node, body: Node): void {
  const around = (start: number, end: number, before: string, after: string) =>
    code.appendLeft(start, before).prependRight(end, after);
  const has = (token: string) => fn.children.some(({ type }) => type === token);
  const enter = `const __call = __kaizen.enter(${inputOf(fn)}); try {`;
  const leave = '} catch (error) { throw __kaizen.error(__call, error); } finally { __kaizen.leave(__call); }';
  if (body.type !== 'statement_block') {
    around(body.startIndex, body.endIndex, `{ ${enter} return __kaizen.result(__call, (`, `)); ${leave} }`);
    return;
  }
  const [start, end] = [afterDirectives(body, body.startIndex + 1), body.endIndex - 1];
  if (has('*')) {
    // In a function of its own, the body could not reach `super`.
    if (!has('async') && body.descendantsOfType('super').length === 0)
      around(
        start,
        end,
        '\n;return yield* __kaizen.steps([...arguments], (function* () {',
        '\n}).apply(this, arguments));',
      );
    return;
  }
  const results = resultsOf(fn);
  const isConstructor = fn.childForFieldName('name')?.text === 'constructor';
  const skip = results.length === 0 && !isConstructor ? 'if (__call?.skip) return;' : '';
  around(start, end, `\n;${enter} ${skip}`, `\n${isConstructor ? ';__kaizen.result(__call, this);' : ''}${leave}`);
  for (const { startIndex, endIndex } of results) around(startIndex, endIndex, ' __kaizen.result(__call, (', '))');
}

function plantInNode(code: MagicString, root: Node): void {
  // What a module calls while it is being loaded is no call from outside.
  code.appendLeft(afterDirectives(root, 0), '\n;__kaizen.depth++;').append('\n;__kaizen.depth--;\n');
  for (const fn of root.descendantsOfType(NODE_FUNCTIONS)) {
    const body = fn.childForFieldName('body');
    if (body && !fn.hasError) plantInFunction(code, fn, body);
  }
}

function plantInPython(code: MagicString, root: Node): void {
  for (const fn of root.descendantsOfType('function_definition')) {
    const { startIndex } = fn;
    const hasResult = resultsOf(fn).length + fn.descendantsOfType('yield').length > 0;
    const indent = code.original.slice(code.original.lastIndexOf('\n', startIndex) + 1, startIndex);
    code.appendLeft(
      startIndex,
      `@__import__("kaizen_probe").planted(has_result=${hasResult ? 'True' : 'False'})\n${indent}`,
    );
  }
}

/** Returns the variables with which a command there finds the probe. */
export async function plant({ root, files }: SourceFiles): Promise<Record<string, string>> {
  for (const path of files) {
    const code = new MagicString(readText(join(root, path)) ?? '');
    await withTree(path, code.original, (tree, grammar) =>
      (grammar === 'python' ? plantInPython : plantInNode)(code, tree),
    );
    writeAtomic(join(root, path), code.toString());
  }
  writeAtomic(join(root, 'kaizen_probe.py'), PYTHON_PROBE);
  writeAtomic(join(root, 'kaizen-probe.cjs'), NODE_PROBE);
  return {
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(join(root, 'kaizen-probe.cjs'))}`,
  };
}
