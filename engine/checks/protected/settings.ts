import { posix } from 'node:path';
import { decodeText } from '../../system/text.js';
import type { FileChange } from '../../workspace/change.js';

interface Settings {
  /** File names, at any depth. */
  files: RegExp;
  /** Keys of package.json. */
  keys?: string[];
  /** In files that also hold what a change may need, such as versions: by path, the parts that are settings. */
  parts?: [path: RegExp, part: RegExp][];
}

const NYC = { files: /^(\.(c8|nyc)rc.*|nyc\.config\..*)$/, keys: ['c8', 'nyc'] };

/** Through these, a tool can be told to run or report less. They count whether or not they exist yet. */
const SETTINGS = new Map<string, Settings>(
  Object.entries({
    npm: { files: /^\.npmrc$/, keys: ['workspaces'] },
    pnpm: { files: /^\.npmrc$/, parts: [[/(^|\/)pnpm-workspace\.yaml$/, /^packages:.*(\r?\n(?![\w'"]).*)*/gm]] },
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
    cargo: {
      files: /^\.?clippy\.toml$/,
      parts: [
        [/(^|\/)\.cargo\/config(\.toml)?$/i, /.+/g],
        [/(^|\/)Cargo\.toml$/i, /^\s*\[\[\s*(test|bench)\s*\]\].*(\r?\n(?!\s*\[).*)*/gm],
        [
          /(^|\/)Cargo\.toml$/i,
          /\b(auto(tests|benches)|(doc)?test|bench|harness)["']?\s*=\s*false|\bmembers\s*=[^\]]*/g,
        ],
      ],
    },
    // `./...` ends at a folder that is a module of its own.
    go: { files: /^go\.work$/, parts: [[/(^|\/)go\.mod$/i, /^\s*module\b|^\s*ignore\b\s*(\([^)]*|.*)/gm]] },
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

const partsOf = (bytes: Buffer | null, part: RegExp): string =>
  (textOf(bytes).match(part) ?? []).map((text) => text.trim()).join('\n');

export function changesSettings(tool: string, { path, before, after }: FileChange): boolean {
  const name = posix.basename(path);
  if (/^(pyproject\.toml|setup\.cfg|tox\.ini)$/.test(name)) return sectionsOf(before, tool) !== sectionsOf(after, tool);
  const { files, keys = [], parts = [] } = SETTINGS.get(tool) ?? {};
  if (parts.some(([at, part]) => at.test(path) && partsOf(before, part) !== partsOf(after, part))) return true;
  if (name !== 'package.json') return Boolean(files?.test(name.toLowerCase()));
  return keys.some((key) => JSON.stringify(manifestOf(before)[key]) !== JSON.stringify(manifestOf(after)[key]));
}
