// The packages that the rules are checked on, and what is observed of each.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type * as Babel from '@babel/parser';
import type * as ESLint from 'eslint';
import type TypeScript from 'typescript';
import type * as Yaml from 'yaml';

export const modules = fileURLToPath(new URL('../../node_modules', import.meta.url));
const require = createRequire(import.meta.url);

export interface Subject {
  name: string;
  /** The files to rewrite, relative to the package. */
  files: RegExp;
  /** One value for each input, from the copy of the package in `folder`. */
  observe(folder: string): Iterable<unknown>;
}

export const filesIn = (folder: string, pattern: RegExp): string[] =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => pattern.test(path))
    .sort();

const inputs = (folder: string, pattern: RegExp) =>
  filesIn(join(modules, folder), pattern).map((path) => ({
    path,
    text: readFileSync(join(modules, folder, path), 'utf8'),
  }));

/** The text, and copies with a few characters cut out, which reach the code that handles errors. */
function withDamage(text: string, copies: number): string[] {
  const cuts = Array.from({ length: copies }, (_, index) => Math.floor((text.length * (index + 0.5)) / copies));
  return [text, ...cuts.map((at, index) => text.slice(0, at) + text.slice(at + 1 + (index % 9)))];
}

function outcome(action: () => unknown): unknown {
  try {
    return action();
  } catch (error) {
    return String(error);
  }
}

function* lint(folder: string) {
  const { Linter }: typeof ESLint = require(join(folder, 'lib/api.js'));
  const names = [...require(join(folder, 'lib/rules/index.js')).keys()];
  const rules = Object.fromEntries(names.map((name) => [name, 'error' as const]));
  const linter = new Linter();
  for (const name of ['semver', 'qs/lib', 'fast-uri/lib', 'yaml/dist/compose', 'express/lib']) {
    // Messages hold their fixes and suggestions.
    for (const { text } of inputs(name, /^(?!.*node_modules).*\.js$/)) yield linter.verify(text, { rules });
  }
}

/** The diagnostics, JavaScript and declarations of a project. */
function* compile(ts: typeof TypeScript, folder: string, options: TypeScript.CompilerOptions) {
  const roots = filesIn(folder, /^(?!.*(tests|benchmarks|locales)\/).*\.ts$/).map((path) => join(folder, path));
  const program = ts.createProgram(roots, { strict: true, declaration: true, types: [], ...options });
  for (const root of roots) {
    const file = program.getSourceFile(root);
    const emitted = { diagnostics: [] as string[], js: '', declarations: '' };
    for (const { code, messageText } of ts.getPreEmitDiagnostics(program, file)) {
      emitted.diagnostics.push(`${code} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`.replaceAll(folder, ''));
    }
    program.emit(file, (name, text) => {
      emitted[name.endsWith('.d.ts') ? 'declarations' : 'js'] = text;
    });
    yield emitted;
  }
}

function* compileZod(folder: string) {
  const ts: typeof TypeScript = require(join(folder, 'lib/typescript.js'));
  yield* compile(ts, join(modules, 'zod/src'), { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext });
  // An old target brings in the transforms, and many errors.
  yield* compile(ts, join(modules, 'zod/src/v3'), { target: ts.ScriptTarget.ES5, noUnusedLocals: true });
}

/** Here it is the source that was rewritten, and the types that must hold. */
function* typeCheck(folder: string) {
  const ts: typeof TypeScript = require('typescript');
  const strictest = { noImplicitReturns: true, noUnusedLocals: true, noUnusedParameters: true };
  const options = { ...strictest, allowUnreachableCode: false, module: ts.ModuleKind.NodeNext };
  for (const { diagnostics, declarations } of compile(ts, join(folder, 'src'), options)) {
    // The members of an inferred union are printed in the order in which the checker met them.
    yield [diagnostics.sort(), declarations.split(/\W+/).sort()];
  }
}

function* parseScripts(folder: string) {
  const { parse }: typeof Babel = require(join(folder, 'lib/index.js'));
  const files = [...inputs('eslint/lib/linter', /\.js$/), ...inputs('zod/src/v4/core', /^[^/]*\.ts$/)];
  for (const { path, text } of files) {
    const dialects: Babel.ParserPlugin[][] = path.endsWith('.ts') ? [['typescript'], ['flow']] : [['jsx', 'estree']];
    for (const plugins of dialects) {
      for (const input of withDamage(text.slice(0, 60_000), 4)) {
        yield outcome(() => parse(input, { sourceType: 'unambiguous', errorRecovery: true, plugins }));
      }
    }
  }
}

function* roundTrip(folder: string) {
  const yaml: typeof Yaml = require(join(folder, 'dist/index.js'));
  for (const { text } of inputs('', /^[^./][^/]*\/(package\.json|(\.github\/)?[^/]*\.ya?ml)$/)) {
    for (const input of withDamage(text, 4)) {
      yield outcome(() => {
        const document = yaml.parseDocument(input, { logLevel: 'silent' });
        const errors = document.errors.map(String);
        return errors.length > 0 ? errors : [String(document), yaml.stringify(document.toJS(), { lineWidth: 30 })];
      });
    }
  }
}

export const SUBJECTS: readonly Subject[] = [
  { name: 'eslint', files: /^lib\/.*\.js$/, observe: lint },
  { name: 'typescript', files: /^lib\/typescript\.js$/, observe: compileZod },
  { name: '@babel/parser', files: /^lib\/index\.js$/, observe: parseScripts },
  { name: 'yaml', files: /^dist\/.*\.js$/, observe: roundTrip },
  { name: 'zod', files: /^src\/(?!.*(tests|benchmarks|locales)\/).*\.ts$/, observe: typeCheck },
];
