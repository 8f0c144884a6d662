import { homedir } from 'node:os';
import { basename, extname, join } from 'node:path';
import { textIn } from '../../../engine/measure/output/json-scanner.js';
import { oneLine, plural } from '../../../engine/system/text.js';
import { sectionsOf } from '../configuration/markdown.js';
import { parseSettings, textAt } from '../configuration/settings.js';

/** The project as the proposer knows it. Everything that it writes is read from here. */
export interface Repository {
  root: string;
  /** The user's own folder. In a worktree run it differs from `root`. */
  project: string;
  /** Without hidden files, Claude Code's own, and names that Markdown would not show as they are. */
  files: string[];
}

const LANGUAGES: Record<string, RegExp> = {
  TypeScript: /^[cm]?tsx?$/,
  JavaScript: /^[cm]?jsx?$/,
  Python: /^py$/,
  Go: /^go$/,
  Rust: /^rs$/,
  Java: /^java$/,
  Kotlin: /^kts?$/,
  Swift: /^swift$/,
  Ruby: /^rb$/,
  PHP: /^php$/,
  'C#': /^cs$/,
  'C++': /^(cc|[ch]pp)$/,
  C: /^[ch]$/,
  shell: /^(ba)?sh$/,
  SQL: /^sql$/,
  HTML: /^html$/,
  CSS: /^s?css$/,
  Markdown: /^mdx?$/,
};
/** A remark at the top of a README, which does not say what the project is. */
const ASIDE = /^(\*\*)?(warning|note|notice|important|caution|tip|deprecated|update)(:|!|\*\*|\n)/i;
const MAX_FOLDERS = 16;
const CROWDED = 12;

export const code = (text: string): string => `\`${text}\``;

export const listed = (words: readonly string[]): string => new Intl.ListFormat('en-GB').format(words);

export const isOrdinary = (path: string): boolean => !/(^|\/)\.|[`|<>\p{Cc}]|^CLAUDE(\.local)?\.md$/u.test(path);

/** The groups of a list, largest first. */
export function grouped(files: readonly string[], keyOf: (file: string) => string | undefined): [string, string[]][] {
  const groups = new Map<string, string[]>();
  for (const file of files) {
    const key = keyOf(file);
    if (key) (groups.get(key) ?? groups.set(key, []).get(key))?.push(file);
  }
  return [...groups].sort(([a, one], [b, other]) => other.length - one.length || (a < b ? -1 : 1));
}

function languagesOf(files: readonly string[]): string[] {
  const byExtension = grouped(files, (file) => extname(file).slice(1));
  const main = byExtension.filter(([, group]) => group.length * 6 >= files.length);
  const languageOf = (extension: string) => Object.keys(LANGUAGES).find((name) => LANGUAGES[name]?.test(extension));
  return [...new Set(main.flatMap(([extension]) => languageOf(extension) ?? []))].slice(0, 3);
}

function manifestField({ root }: Repository, field: 'name' | 'description'): string | undefined {
  const fromJson = ['package.json', 'composer.json'].map((name) =>
    textIn(parseSettings(textAt(join(root, name)))?.[field]),
  );
  const fromToml = ['pyproject.toml', 'Cargo.toml'].map((name) => {
    const table = /^\[(?:project|package|tool\.poetry)\]\s*\n((?:(?!\[).*\n?)*)/m.exec(
      (textAt(join(root, name)) ?? '').replaceAll('\r', ''),
    );
    return new RegExp(`^${field} *= *"([^"\\\\\\n]+)"`, 'm').exec(table?.[1] ?? '')?.[1];
  });
  return [...fromJson, ...fromToml].find((text) => text?.trim());
}

/** What stands in the home folder applies to every project. */
export const nameOf = (repository: Repository): string =>
  repository.project === homedir()
    ? 'Instructions'
    : oneLine(manifestField(repository, 'name') ?? basename(repository.project), 80);

function readmeOpening({ root, files }: Repository): string | undefined {
  const readme = files.find((file) => /^readme(\.(md|txt|rst))?$/i.test(file));
  const opening = sectionsOf((readme && textAt(join(root, readme))) || '').slice(0, 2);
  return opening
    .flatMap(({ body }) => body.replace(/```[\s\S]*?```/g, '').split(/\n\s*\n/))
    .map((paragraph) => paragraph.replace(/!\[[^\]]*\]\([^)]*\)/g, '').replace(/\[([^\]]*)\]\([^)]*\)/g, '$1'))
    .map((paragraph) => paragraph.trim().replace(/^> */gm, ''))
    .find((paragraph) => /^(\*\*|`)?\p{L}/u.test(paragraph) && paragraph.length >= 20 && !ASIDE.test(paragraph));
}

export function overview(repository: Repository): string | undefined {
  if (repository.files.length === 0) return undefined;
  const found = manifestField(repository, 'description') ?? readmeOpening(repository);
  // A bare `@name` would be taken for an import.
  const purpose =
    found &&
    oneLine(found, 400)
      .replace(/(?<=^|\s)@[\w.~/-]*\w/g, code)
      .replace(/[^.!?…。]$/, '$&.');
  const languages = languagesOf(repository.files.filter((file) => !/\.mdx?$/.test(file)));
  const written = languages.length > 0 && `${code(nameOf(repository))} is written mostly in ${listed(languages)}.`;
  return [purpose, written].filter(Boolean).join(' ') || undefined;
}

const folderAt = (depth: number) => (file: string) =>
  file.split('/').length > depth ? `${file.split('/').slice(0, depth).join('/')}/` : undefined;

function folderLine(folder: string, files: readonly string[]): string {
  const byDepth = [...files].sort((a, b) => a.split('/').length - b.split('/').length || (a < b ? -1 : 1));
  const names = byDepth.slice(0, 3).map((file) => code(file.slice(folder.length)));
  const languages = languagesOf(files);
  const kind = languages.length > 0 ? `${listed(languages)}; ` : '';
  return `- ${code(folder)}: ${kind}${files.length > names.length ? `${plural(files.length, 'file')}, such as ` : ''}${listed(names)}`;
}

/** The largest folders, and those inside them where one holds much. */
export function layout({ files }: Repository): string | undefined {
  const tops = grouped(files, folderAt(1)).slice(0, MAX_FOLDERS);
  const inner = grouped(
    tops.flatMap(([, group]) => (group.length > CROWDED ? group : [])),
    folderAt(2),
  ).slice(0, MAX_FOLDERS - tops.length);
  const lines = [...tops, ...inner]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([folder, group]) => (folder.split('/').length > 2 ? '  ' : '') + folderLine(folder, group));
  const loose = files.filter((file) => !file.includes('/')).sort();
  const more = loose.length > 8 ? [`${loose.length - 8} more`] : [];
  if (loose.length > 0) lines.push(`- At the top: ${listed([...loose.slice(0, 8).map(code), ...more])}`);
  return lines.join('\n') || undefined;
}
