import { posix } from 'node:path';
import { decodeText } from '../../system/text.js';
import type { FileChange } from '../change.js';

interface Settings {
  /** File names, at any depth. */
  files: RegExp;
  /** Keys of package.json. */
  keys?: string[];
}

const NYC = { files: /^(\.(c8|nyc)rc.*|nyc\.config\..*)$/, keys: ['c8', 'nyc'] };

/** Through these, a tool can be told to run or report less. They count whether or not they exist yet. */
const SETTINGS = new Map<string, Settings>(
  Object.entries({
    npm: { files: /^\.npmrc$/, keys: ['workspaces'] },
    pnpm: { files: /^\.npmrc$/ },
    yarn: { files: /^\.yarnrc(\.yml)?$/, keys: ['workspaces'] },
    turbo: { files: /^turbo\.jsonc?$/ },
    lerna: { files: /^lerna\.json$/ },
    nx: { files: /^nx\.json$/ },
    jest: { files: /^jest\.config\./, keys: ['jest'] },
    vitest: { files: /^vitest\.(config|workspace)\./ },
    mocha: { files: /^\.mocharc/, keys: ['mocha'] },
    ava: { files: /^ava\.config\./, keys: ['ava'] },
    tap: { files: /^\.taprc$/, keys: ['tap'] },
    c8: NYC,
    nyc: NYC,
    eslint: {
      files: /^(eslint\.config\.|\.eslintrc|\.eslintignore$|eslint-suppressions)/,
      keys: ['eslintConfig', 'eslintIgnore'],
    },
    biome: { files: /^biome\.jsonc?$/ },
    oxlint: { files: /^\.oxlintrc/ },
    stylelint: { files: /^(stylelint\.config\.|\.stylelint)/, keys: ['stylelint'] },
    jscpd: { files: /^\.jscpd\.json$/, keys: ['jscpd'] },
    knip: { files: /^\.?knip\.(jsonc?|(config\.)?[jt]s)$/, keys: ['knip'] },
    'size-limit': { files: /^\.size-limit/, keys: ['size-limit'] },
    tsc: { files: /^tsconfig.*\.json$/ },
    pytest: { files: /^\.?pytest\.(ini|toml)$/ },
    coverage: { files: /^\.coveragerc$/ },
    ruff: { files: /^\.?ruff\.toml$/ },
    flake8: { files: /^\.flake8$/ },
    pylint: { files: /^\.?pylintrc$/ },
    mypy: { files: /^\.?mypy\.ini$/ },
    pyright: { files: /^pyrightconfig\.json$/ },
    bandit: { files: /^\.bandit$/ },
    semgrep: { files: /^\.semgrep(ignore|\.ya?ml)$/ },
    rubocop: { files: /^\.rubocop.*\.yml$/ },
    rspec: { files: /^\.rspec$/ },
    phpunit: { files: /^phpunit\.xml/ },
    shellcheck: { files: /^\.shellcheckrc$/ },
    'golangci-lint': { files: /^\.golangci\./ },
  }),
);

export const hasSettings = (tool: string): boolean => SETTINGS.has(tool);

const textOf = (bytes: Buffer | null): string => (bytes ? decodeText(bytes) : '');

export function manifestOf(bytes: Buffer | null): Record<string, unknown> {
  try {
    return JSON.parse(textOf(bytes)) ?? {};
  } catch {
    return {};
  }
}

/** A tool's own sections of a TOML or INI file, such as `[tool.ruff.lint]`. */
function sectionsOf(bytes: Buffer | null, tool: string): string {
  const heading = new RegExp(`^\\[+(tool[.:])?${tool}\\b`);
  const sections = textOf(bytes).split(/^(?=\[)/m);
  return sections.flatMap((section) => (heading.test(section) ? section.trim() : [])).join('\n');
}

/** The rest of pnpm's file holds versions, which a change may have to raise. */
const pnpmPackages = (bytes: Buffer | null) => /^packages:.*(\r?\n(?![\w'"]).*)*/m.exec(textOf(bytes))?.[0].trim();

export function changesSettings(tool: string, { path, before, after }: FileChange): boolean {
  const name = posix.basename(path);
  if (/^(pyproject\.toml|setup\.cfg|tox\.ini)$/.test(name)) return sectionsOf(before, tool) !== sectionsOf(after, tool);
  if (name === 'pnpm-workspace.yaml') return tool === 'pnpm' && pnpmPackages(before) !== pnpmPackages(after);
  const { files, keys = [] } = SETTINGS.get(tool) ?? {};
  if (name !== 'package.json') return Boolean(files?.test(name.toLowerCase()));
  return keys.some((key) => JSON.stringify(manifestOf(before)[key]) !== JSON.stringify(manifestOf(after)[key]));
}
