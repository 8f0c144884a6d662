// Changes that keep the behaviour, each of one function.
import { execFileSync } from 'node:child_process';
import { transformSync } from 'esbuild';
import { dialectOf, endOf, parseScript, startOf, walk } from '../../engine/system/scripts.js';
import { refactor } from '../../profiles/code-refactoring/proposer/refactor.js';
import { readScript } from '../../profiles/code-refactoring/proposer/script.js';
import { OPTIMISATIONS } from './optimisations.js';
import type { Edit } from './subjects.js';

export interface Rewrite extends Edit {
  by: 'rules' | 'minifier' | 'formatter' | 'model';
}

/** Prints, for each function at the top level or in a class, the file with that function as `ast.unparse` writes it. */
const FORMAT_PYTHON = `import ast, json, sys, textwrap
text = sys.stdin.read()
lines, top = text.split("\\n"), ast.parse(text).body
for node in top + [each for owner in top if isinstance(owner, ast.ClassDef) for each in owner.body]:
    if isinstance(node, ast.FunctionDef) and not node.decorator_list:
        node.body = node.body[1:] if ast.get_docstring(node) and node.body[1:] else node.body
        written = textwrap.indent(ast.unparse(node), " " * node.col_offset).split("\\n")
        if not set(written) <= set(lines[node.lineno - 1 : node.end_lineno]):
            print(json.dumps([node.lineno, "\\n".join(lines[: node.lineno - 1] + written + lines[node.end_lineno :])]))`;

function formatted(file: string, source: string): Rewrite[] {
  const lines = execFileSync('python3', ['-c', FORMAT_PYTHON], { input: source, encoding: 'utf8' }).split('\n');
  return lines.filter(Boolean).map((json) => {
    const [line, text] = JSON.parse(json);
    return { by: 'formatter', file, text, label: `${file}:${line}` };
  });
}

async function ofScript(file: string, source: string): Promise<Rewrite[]> {
  const script = readScript(file, source);
  if (!script) return [];
  const rewrite = (by: Rewrite['by'], start: number, end: number, text: string): Rewrite => {
    const label = `${file}:${source.slice(0, start).split('\n').length}`;
    return { by, file, label, text: source.slice(0, start) + text + source.slice(end) };
  };
  const rewrites = [rewrite('minifier', 0, source.length, transformSync(source, { minify: true, format: 'cjs' }).code)];
  for (const fn of script.candidates) {
    const refactored = await refactor(script, fn);
    if (refactored) rewrites.push(rewrite('rules', fn.start, fn.end, refactored.text));
  }
  walk(parseScript(source, dialectOf(file)).program, (node) => {
    if (node.type !== 'FunctionDeclaration' && node.type !== 'FunctionExpression') return;
    const own = source.slice(startOf(node), endOf(node));
    const { code } = transformSync(node.type === 'FunctionExpression' ? `kept=${own}` : own, { minify: true });
    rewrites.push(rewrite('minifier', startOf(node), endOf(node), code.replace(/^kept=|;?\n$/g, '')));
  });
  return rewrites;
}

export async function rewritesOf(name: string, texts: Map<string, string>): Promise<Rewrite[]> {
  const rewrites = (OPTIMISATIONS[name] ?? []).map(([file, old, fresh], index): Rewrite => {
    const text = texts.get(file)?.replace(old, () => fresh) ?? '';
    return { by: 'model', file, text, label: `${file}, optimisation ${index + 1}` };
  });
  for (const [file, source] of texts)
    rewrites.push(...(file.endsWith('.py') ? formatted(file, source) : await ofScript(file, source)));
  return rewrites;
}
