import { join } from 'node:path';
import { namesIn, readText } from '../../../engine/system/files.js';
import { shellWord } from '../../../engine/system/text.js';
import { foldersOf, has, hasFile, jsonLines, PYTHON, type Tool, without } from './tool.js';

const textOf = (folder: string, ...names: string[]): string =>
  names.map((name) => readText(join(folder, name)) ?? '').join('\n');

/** A project that uses a tool as it comes has no settings, but names it among its hooks or its dependencies. */
const mentions = (project: string, name: string): boolean =>
  foldersOf(project).some((folder) => {
    const lists = namesIn(folder).filter((each) => /requirements.*\.(txt|in)$/.test(each));
    const text = textOf(folder, 'pyproject.toml', 'setup.cfg', 'tox.ini', '.pre-commit-config.yaml', ...lists);
    return new RegExp(String.raw`^\s*(\[(tool\.)?|- id: |)${name}(?![\w-]*_)\b|["']${name}["'<=>~\[ ]`, 'm').test(text);
  });

interface RuffFinding {
  code: string | null;
  filename: string;
  message: string;
  location: { row: number } | null;
  fix: { applicability: string } | null;
}

const ruffCheck = (command: string): string =>
  `${without(command, '--(?:no-)?(?:fix|unsafe-fixes|cache)|--fix-only|--diff|--statistics|--watch|-n', '--output-format|-o|--output-file|--fixable')} --no-cache --no-unsafe-fixes`;

export const ruff: Tool = {
  name: 'ruff',
  kpi: 'lint_findings',
  program: String.raw`ruff\s+check`,
  sources: PYTHON,
  find: (project) => (hasFile(project, /^\.?ruff\.toml$/) || mentions(project, 'ruff') ? 'ruff check' : undefined),
  reporting: (command) => `${ruffCheck(command)} --no-fix --no-fix-only --output-format json-lines 2>&1`,
  read(output) {
    const findings = jsonLines<RuffFinding>(output).map(({ code, filename, message, location, fix }) => ({
      path: filename,
      line: location?.row ?? 1,
      rule: code ?? 'invalid-syntax',
      message,
      isSyntax: !code || /^(invalid-syntax|E999|E902)$/.test(code),
      mayFix: fix?.applicability === 'safe',
    }));
    return { findings, error: /^warning: (No Python files found)/m.exec(output)?.[1] };
  },
  fixing: (command, rule) => `${ruffCheck(command)} --fix --fixable ${rule} --config 'lint.extend-fixable=[]'`,
};

/** In the whole project, mypy often meets two modules of one name, and stops. */
function mypyTargets(project: string): string[] {
  if (/^(files|packages|modules)\s*=/m.test(mypySettings(project))) return [];
  if (has(project, 'src')) return ['src'];
  const packages = namesIn(project).filter((name) => !/^tests?$/.test(name) && has(project, `${name}/__init__.py`));
  return packages.length > 0 ? packages : ['.'];
}

const mypySettings = (project: string): string =>
  textOf(project, 'mypy.ini', '.mypy.ini', 'pyproject.toml', 'setup.cfg')
    .split(/^(?=\[)/m)
    .filter((section) => /^\[(tool\.)?mypy\]/.test(section))
    .join('');

export const mypy: Tool = {
  name: 'mypy',
  kpi: 'type_errors',
  program: 'mypy',
  sources: PYTHON,
  find: (project) =>
    mypySettings(project) || mentions(project, 'mypy')
      ? ['mypy', ...mypyTargets(project).map(shellWord)].join(' ')
      : undefined,
  // Before 1.11 it has no JSON.
  reporting: (command) =>
    `${without(command, '--install-types|--non-interactive', '-O|--output')} --no-pretty --no-color-output --show-error-codes --error-summary --soft-error-limit=-1`,
  read(output) {
    const errors = [...output.matchAll(/^(\S.*?):(\d+)(?::\d+)*: error: (.*?)(?: {2}\[([\w-]+)\])?\r?$/gm)];
    const findings = errors.map(([, path = '', line, message = '', rule = 'misc']) => ({
      path,
      line: Number(line),
      rule,
      message,
    }));
    const isWhole = /^(Success: no issues found|Found \d+ errors? .*\(checked \d+)/m.test(output);
    return { findings, error: isWhole ? undefined : 'it stopped before it had checked every file' };
  },
};
