// Which files are measured, and with which grammar.

const EXTENSIONS = {
  javascript: 'js mjs cjs jsx',
  typescript: 'ts mts cts',
  tsx: 'tsx',
  python: 'py',
  go: 'go',
  java: 'java',
  rust: 'rs',
  'c-sharp': 'cs',
  cpp: 'c h cc cpp cxx hh hpp hxx',
  ruby: 'rb rake',
  php: 'php',
};

export type Grammar = keyof typeof EXTENSIONS;

const GRAMMARS = new Map(
  Object.entries(EXTENSIONS).flatMap(([grammar, list]) => list.split(' ').map((end) => [end, grammar as Grammar])),
);

export const LANGUAGE_NAMES = 'JavaScript, TypeScript, Python, Go, Java, Rust, C#, C, C++, Ruby and PHP';

/** Undefined for a file that is not measured. Type declarations describe code that is measured elsewhere. */
export function grammarOf(path: string): Grammar | undefined {
  if (/\.d\.[mc]?ts$/i.test(path)) return undefined;
  return GRAMMARS.get(/\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? '');
}

const MAX_CHARACTERS = 2_000_000;
const MINIFIED_LINE_LENGTH = 500;
const HEADER_CHARACTERS = 1000;
const GENERATED = /^[ \t]*(?:\/\/|\/?\*|#).*(?:@generated\b|<auto-?generated|generated\b.*\bdo not (?:edit|modify))/im;

export function countLines(text: string): number {
  let lines = text === '' || text.endsWith('\n') ? 0 : 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
}

/** Why a file is left out although its language is known: nobody maintains such code by hand. */
export function whySkipped(text: string): string | undefined {
  if (text.length > MAX_CHARACTERS) return 'over 2 MB';
  const header = text.slice(0, HEADER_CHARACTERS);
  if (header.includes('\0')) return 'binary';
  if (GENERATED.test(header)) return 'generated';
  return text.length > MINIFIED_LINE_LENGTH * Math.max(10, countLines(text)) ? 'minified' : undefined;
}

/** Folders whose code supports the product and is not part of it. */
const NOT_PRODUCT =
  /(^|\/)(\.[^/]+|docs?|examples?|samples?|demos?|bench(es|marks?)?|fuzz(ing|ers?)?|scripts?|tools|migrations|fixtures|public|static|assets)\//i;
/** At the top only: deeper down, these names are often the product's. */
const NOT_PRODUCT_AT_TOP = /^((testing|ci|cmake)\/|(bench(marks?)?|examples?|demo|fuzz)\.\w+$)/i;
const SETTINGS = /^(\.|(setup|conftest|noxfile|manage)\.py$|build\.rs$|(gulp|grunt)file\.|.*\.conf(ig)?\.\w+$)/i;

const literal = (path: string) => path.replace(/[\\*?[\]{}()!+@|]/g, '\\$&');

function patternFor(path: string): string {
  const folders = path.split('/').slice(0, -1);
  if (folders.length === 0) return literal(path);
  // In a monorepo, each package's own source folder leaves out its settings and scripts.
  const source = folders.findIndex((folder) => folder === 'src' || folder === 'lib');
  return `${literal(folders.slice(0, Math.max(0, source) + 1).join('/'))}/**`;
}

const MAX_ROOT_FILES = 8;

/** Scope patterns that cover a project's own source, wherever it keeps it. */
export function findSource(files: readonly string[]): string[] {
  const source = files.filter((path) => grammarOf(path));
  const product = source.filter(
    (path) =>
      !NOT_PRODUCT.test(path) &&
      !NOT_PRODUCT_AT_TOP.test(path) &&
      !SETTINGS.test(path.slice(path.lastIndexOf('/') + 1)),
  );
  const chosen = product.length > 0 ? product : source;
  const atRoot = chosen.filter((path) => !path.includes('/'));
  // A flat project, as is usual in Go and C, gets a pattern that also admits the files that a split would add.
  const byExtension = atRoot.length > MAX_ROOT_FILES;
  const patterns = new Set(
    chosen.map((path) =>
      byExtension && !path.includes('/') ? `*${path.slice(path.lastIndexOf('.'))}` : patternFor(path),
    ),
  );
  const isCovered = (pattern: string) => pattern.split('/').length > 2 && patterns.has(`${pattern.split('/')[0]}/**`);
  return [...patterns].filter((pattern) => !isCovered(pattern)).sort();
}
