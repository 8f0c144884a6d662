import { grammarOf } from './extensions.js';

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
