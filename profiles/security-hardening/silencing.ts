import { basename } from 'node:path';
import { decodeText, oneLine } from '../../engine/system/text.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import { squeezed } from '../findings/finding.js';

const DIRECTIVE =
  /\b(?:nosec|nosem(?:grep)?|noqa|nolint|nosonar|(?:es|ox)lint-disable|biome-ignore|(?:lgtm|codeql) ?\[|(?:trivy|tfsec|zizmor|nosec|devskim|skipcq|snyk|semgrep|njsscan|hadolint|deepcode|kics-scan|flawfinder)[: -]+ignore|(?:gosec|bearer|rubocop|phpcs):disable|(?:checkov|bridgecrew|ts):skip|gitleaks:allow|trufflehog:ignore|pragma: allowlist|secretlint-disable|cppcheck-suppress|SuppressFBWarnings)|\/\*\s*(?:eslint|globals?)\s/i;
const SETTINGS_FILE =
  /^\..*ignore(\.\w+)?$|^\.?(semgrep|bandit|gitleaks|trivy|grype|snyk|checkov|tfsec|gosec|golangci|brakeman|bearer|zizmor|hadolint|njsscan|osv-scanner|audit-ci|ruff|secrets)(\.(ya?ml|toml|jsonc?|ini|ignore|baseline))?$|^(\.eslintrc|eslint\.config\.|eslint-suppressions|biome\.json|\.oxlintrc|\.secretlintrc|sonar-project|codeql-config|\.(npm|yarn|nsp)rc|\.gitattributes)|\.sarif(\.json)?$/i;
const SETTINGS_FOLDER = /(^|\/)\.(semgrep|codeql|tfsec|github\/codeql)\//;
/** The parts of shared files that tell a scanner what to leave out. */
const SETTINGS_SECTION =
  /^\[(?:tool\.)?(?:bandit|ruff|flake8|semgrep)\b.*(?:\n(?!\[).*)*|^auditConfig:.*(?:\n[ \t-].*)*/gm;

const textOf = (bytes: Buffer | null): string => (bytes ? decodeText(bytes) : '');

/** Each directive with the code that it covers, so that moving one onto a finding shows too. */
function directivesIn(bytes: Buffer | null): { key: string; line: string }[] {
  const lines = textOf(bytes).split('\n');
  return lines.flatMap((line, at) => {
    if (!DIRECTIVE.test(line)) return [];
    return { line, key: squeezed(/^\s*(\/\/|\/\*|#|<!--)/.test(line) ? line + (lines[at + 1] ?? '') : line) };
  });
}

function newDirective(changes: readonly FileChange[]): Veto | undefined {
  const code = changes.filter(({ path }) => !/\.(md|mdx|rst|adoc)$/i.test(path));
  const known = code.flatMap(({ before }) => directivesIn(before).map(({ key }) => key));
  for (const { path, after } of code) {
    for (const { key, line } of directivesIn(after)) {
      if (!known.includes(key))
        return { code: 'suppression', text: `${path} tells a scanner to ignore code (${oneLine(line, 100)})` };
      known.splice(known.indexOf(key), 1);
    }
  }
  return undefined;
}

function settingsIn(path: string, bytes: Buffer | null): string {
  if (/\.(toml|cfg|ini|yaml)$/.test(path)) return squeezed(textOf(bytes).match(SETTINGS_SECTION)?.join('') ?? '');
  if (basename(path) !== 'package.json') return '';
  try {
    const { eslintConfig, eslintIgnore, pnpm } = JSON.parse(textOf(bytes) || '{}');
    return JSON.stringify([eslintConfig, eslintIgnore, pnpm?.auditConfig]);
  } catch {
    return '';
  }
}

/** Changes that tell a scanner not to report, by a comment, an ignore file or its settings. */
export function silencing(changes: readonly FileChange[], command: string): Veto | undefined {
  const named = command.split(/[\s"'=]+/).map((word) => word.replace(/^\.\//, ''));
  const ruleFolders = [
    ...command.matchAll(/(?:--config|--rules|-c)[ =]["']?(?:\.\/)?([\w.-][\w./-]*?)\/?(?=["'\s]|$)/g),
  ];
  const isSettings = ({ path, before, after }: FileChange) =>
    SETTINGS_FILE.test(basename(path)) ||
    SETTINGS_FOLDER.test(path) ||
    ruleFolders.some(([, rules]) => path === rules || path.startsWith(`${rules}/`)) ||
    (named.includes(path) && /rule|config|ignore|baseline|allow|suppress/i.test(path)) ||
    settingsIn(path, before) !== settingsIn(path, after);
  const settings = changes.find(isSettings);
  if (!settings) return newDirective(changes);
  return { code: 'suppression', text: `${settings.path} decides what a scanner reports, so changing it is no gain` };
}
