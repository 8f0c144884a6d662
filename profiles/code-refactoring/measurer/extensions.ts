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
