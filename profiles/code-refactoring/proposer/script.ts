import type { Node } from '@babel/types';
import { placesIn } from './rule.js';
import { RULES } from './rules/index.js';
import { Source } from './source.js';
import { type Style, styleOf } from './style.js';
import {
  contains,
  type Dialect,
  dialectOf,
  endOf,
  type FunctionNode,
  isFunction,
  isTypeScript,
  parseScript,
  startOf,
  walk,
} from './syntax.js';

/** A function in which some rule sees something to do. It holds no syntax tree, so it is cheap to keep. */
export interface Candidate {
  name: string;
  type: FunctionNode['type'];
  start: number;
  end: number;
  line: number;
  bodyLine: number;
  endLine: number;
}

export interface Script {
  path: string;
  text: string;
  dialect: Dialect;
  style: Style;
  typed: boolean;
  candidates: Candidate[];
}

/** A function that starts on a longer line was minified. */
const LONGEST_LINE = 400;

function nameNode(fn: FunctionNode, parent: Node): Node | null | undefined {
  if ('key' in fn) return fn.key;
  if ('id' in fn && fn.id) return fn.id;
  if (parent.type === 'VariableDeclarator') return parent.id;
  if (parent.type === 'AssignmentExpression') return parent.left;
  return 'key' in parent ? parent.key : undefined;
}

function nameOf(source: Source, fn: FunctionNode, parent: Node): string {
  const tidy = (node: Node) =>
    source
      .of(node)
      .replace(/:.*|['"]/gs, '')
      .replace('.prototype.', '.');
  const named = nameNode(fn, parent);
  if (named && tidy(named).length <= 50) return `${tidy(named).replace(/\s+/g, ' ')}()`;
  const callee = parent.type === 'CallExpression' ? /[\w$]+$/.exec(source.of(parent.callee))?.[0] : undefined;
  return callee ? `the ${callee}() callback` : `the function at line ${fn.loc?.start.line}`;
}

const callsEval = (node: Node): boolean => node.type === 'Identifier' && node.name === 'eval';

function isCandidate(source: Source, fn: FunctionNode): boolean {
  if (source.before(startOf(fn)).length + source.after(startOf(fn)).length > LONGEST_LINE) return false;
  const places = placesIn(source, fn);
  // A direct `eval` can see and declare any name.
  return RULES.some((rule) => rule.find(places).some(Boolean)) && !contains(fn, callsEval);
}

/** Undefined for a file with syntax errors. */
export function readScript(path: string, text: string): Script | undefined {
  const dialect = dialectOf(path);
  const tree = parseScript(text, dialect);
  if (!tree || tree.errors?.length) return undefined;
  const typed = isTypeScript(path) || /@ts-check|@flow\b/.test(text);
  const source = new Source(text, tree, styleOf(text, tree), typed);
  const candidates: Candidate[] = [];
  const hasWith = (node: Node) => node.type === 'WithStatement';
  // Under `with`, any name may be a property with a getter.
  if (contains(tree.program, hasWith)) return undefined;
  walk(tree.program, (fn, parent) => {
    if (!isFunction(fn) || !fn.loc || !isCandidate(source, fn)) return;
    const [line, endLine, bodyLine] = [fn.loc.start.line, fn.loc.end.line, fn.body.loc?.start.line ?? 0];
    const name = nameOf(source, fn, parent);
    candidates.push({ name, type: fn.type, start: startOf(fn), end: endOf(fn), line, bodyLine, endLine });
  });
  const { sourceType } = tree.program;
  return { path, text, dialect: { ...dialect, sourceType }, style: source.style, typed, candidates };
}
