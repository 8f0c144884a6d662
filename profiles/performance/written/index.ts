// Benchmarks that a model writes, for a project that has none.

import { join } from 'node:path';
import type { BenchmarkKit } from '../../../engine/measure/builtin.js';
import { readJson, readText } from '../../../engine/system/files.js';
import type { SourceFiles } from '../../../engine/workspace/workspace.js';
import { commandFor, isPython, runnerFor } from './runners.js';

const isTypeScript = (path: string): boolean => /\.[cm]?tsx?$/.test(path);

const PYTHON =
  'Python: end the path in .py. Put the folder that holds the package on sys.path first, as in `sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "src"))`. Python does about 20 million simple steps, or parses about 1 MB of text, in a second.';
const NODE_SPEED =
  'In a second, Node does about 500 million simple steps, parses about 20 MB of text, or makes about 100,000 calls that each use several regular expressions.';

function nodeAdvice({ root, files }: SourceFiles): string {
  const isModule = Object(readJson(join(root, 'package.json'))).type === 'module';
  if (files.some(isTypeScript))
    return `TypeScript: end the path in .ts; it runs with tsx. Use static imports of the source, as in \`import { parse } from '../src/parse'\`${isModule ? '' : ', and no top-level await'}. ${NODE_SPEED}`;
  const exports = (path: string) => /^export\s/m.test(readText(join(root, path)) ?? '');
  return isModule || files.slice(0, 20).some(exports)
    ? `JavaScript: end the path in .mjs. Use static imports, as in \`import { parse } from '../src/parse.js'\`. ${NODE_SPEED}`
    : `JavaScript: end the path in .js, and use CommonJS, as in \`require('../src/parse.js')\`. ${NODE_SPEED}`;
}

export const benchmarkKit: BenchmarkKit = {
  languages: 'JavaScript, TypeScript and Python',
  covers: (path) => /\.([cm]?[jt]s|[jt]sx|py)$/.test(path) && !/\.d\.[cm]?ts$/.test(path),
  adviceFor({ root, files }) {
    const node = files.filter((path) => !isPython(path));
    return [...(node.length > 0 ? [nodeAdvice({ root, files: node })] : []), ...(files.some(isPython) ? [PYTHON] : [])];
  },
  runnerFor,
  commandFor,
  plant: async (source) => (await import('./plant.js')).plant(source),
};
