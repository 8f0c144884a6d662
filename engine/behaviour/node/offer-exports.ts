import type { ExportDefaultDeclaration, ExportNamedDeclaration, Node, Statement } from '@babel/types';
import MagicString from 'magic-string';
import { dialectOf, endOf, parseScript, startOf } from '../../system/scripts.js';

type Export = [exported: string, local: string];

const DEFAULT = '__kaizen_default';

/** The names that a statement gives to values. */
function declaredBy(node: Node | null | undefined): string[] {
  if (node?.type === 'ExportNamedDeclaration') return declaredBy(node.declaration);
  if (!node || ('declare' in node && node.declare)) return [];
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') return node.id ? [node.id.name] : [];
  if (node.type !== 'VariableDeclaration') return [];
  return node.declarations.flatMap(({ id }) => (id.type === 'Identifier' ? [id.name] : []));
}

function namedExports(node: ExportNamedDeclaration, declared: readonly string[]): Export[] {
  const listed = (node.source ? [] : node.specifiers).flatMap((each): Export[] => {
    if (each.type !== 'ExportSpecifier' || !declared.includes(each.local.name)) return [];
    return [[each.exported.type === 'Identifier' ? each.exported.name : each.exported.value, each.local.name]];
  });
  return [...listed, ...declaredBy(node).map((name): Export => [name, name])];
}

function defaultExport(node: ExportDefaultDeclaration, text: MagicString): Export[] {
  const { declaration } = node;
  const [name] = declaredBy(declaration);
  if (name) return [['default', name]];
  if (/^TS(Interface|Declare)/.test(declaration.type)) return [];
  text.update(startOf(node), startOf(declaration), `let ${DEFAULT} = `);
  text.appendLeft(endOf(node), `;export { ${DEFAULT} as default };`);
  return [['default', DEFAULT]];
}

function makeAssignable(statement: Statement, text: MagicString): void {
  const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
  if (node?.type === 'VariableDeclaration' && node.kind === 'const' && !node.declare)
    text.update(startOf(node), startOf(node) + 'const'.length, 'let  ');
}

/** An ES module, in JavaScript or TypeScript, that ends by letting the recorder replace each of its own exports. */
export function withExportsOffered(file: string, source: string): string {
  const statements = parseScript(source, dialectOf(file))?.program.body ?? [];
  const text = new MagicString(source);
  const declared = statements.flatMap(declaredBy);
  const exports = statements.flatMap((node) => {
    makeAssignable(node, text);
    if (node.type === 'ExportDefaultDeclaration') return defaultExport(node, text);
    return node.type === 'ExportNamedDeclaration' ? namedExports(node, declared) : [];
  });
  const offers = exports.map(([exported, local]) => {
    const place = JSON.stringify([file, [exported]]).slice(1, -1);
    const offer = `globalThis[Symbol.for('kaizen.export')]?.(${place}, ${local}, (__kaizen) => { ${local} = __kaizen; })`;
    // The comment is for ts-node, which checks types.
    return `\n// @ts-ignore\n;try { ${local} = ${offer} ?? ${local}; } catch {}`;
  });
  return `${text}${offers.join('')}\n`;
}
