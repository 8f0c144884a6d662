import { join } from 'node:path';
import { readJson, readText } from '../../../engine/system/files.js';
import { hasFile, jsonLines, type Reported, SCRIPTS, type Tool, without } from './tool.js';

interface EslintFile {
  filePath: string;
  messages: {
    ruleId: string | null;
    message: string;
    line?: number;
    fatal?: boolean;
    fix?: { range: [number, number]; text: string };
  }[];
}

const eslintFindings = ({ filePath: path, messages }: EslintFile): Reported[] =>
  messages
    // What has neither is a note that the file is ignored.
    .filter(({ line, fatal }) => line ?? fatal)
    .map(({ ruleId, message, line = 1, fatal, fix }) => ({
      path,
      line,
      rule: ruleId ?? (fatal ? 'syntax' : 'unused-directive'),
      message,
      isSyntax: fatal,
      // The fix for an unused directive leaves a line of spaces.
      mayFix: Boolean(fix && ruleId),
      edits: fix && (() => [{ start: fix.range[0], end: fix.range[1], text: fix.text }]),
    }));

export const eslint: Tool = {
  name: 'eslint',
  kpi: 'lint_findings',
  program: String.raw`eslint(?:\.js)?`,
  sources: SCRIPTS,
  find: (project) =>
    hasFile(project, /^(eslint\.config\.|\.eslintrc)/) || Object(readJson(join(project, 'package.json'))).eslintConfig
      ? 'eslint .'
      : undefined,
  reporting: (command) =>
    `${without(command, '--fix|--fix-dry-run|--cache', '-f|--format|-o|--output-file|--fix-type|--max-warnings')} --format json`,
  read(output) {
    const files = jsonLines<EslintFile[]>(output).findLast(Array.isArray) ?? [];
    const error = files.length === 0 ? 'it checked no file' : undefined;
    return { findings: files.flatMap(eslintFindings), scanned: files.map(({ filePath }) => filePath), error };
  },
};

const biomeLint = (command: string): string =>
  without(command, '--write|--fix|--unsafe|--apply(?:-unsafe)?|--suppress', '--reporter|--max-diagnostics').replace(
    /(biome\s+)(check|ci)\b/,
    '$1lint',
  );

export const biome: Tool = {
  name: 'biome',
  kpi: 'lint_findings',
  program: String.raw`biome\s+(?:lint|check|ci)`,
  sources: SCRIPTS,
  find: (project) => (hasFile(project, /^\.?biome\.jsonc?$/) ? 'biome lint .' : undefined),
  // Its JSON changes from one version to the next, and this form does not.
  reporting: (command) => `${biomeLint(command)} --reporter=github --max-diagnostics=none`,
  read(output) {
    const lines = [
      ...output.matchAll(
        /^::\w+ title=(lint\/[^,]+|suppressions\/[^,]+|parse|plugin),file=(.*?),line=(\d+).*?::(.*)/gm,
      ),
    ];
    const findings = lines.map(([, rule = '', path = '', line, message = '']) => ({
      path,
      line: Number(line),
      rule: rule.replace(/^lint\//, ''),
      message,
      isSyntax: rule === 'parse',
      mayFix: rule.startsWith('lint/'),
    }));
    return { findings };
  },
  fixing: (command, rule) => `${without(biomeLint(command), '(?!)', '--only')} --write --only=${rule}`,
};

/** The parser's ranges of codes, without the common ones about modules. While a file does not parse, tsc checks no types. */
const TSC_SYNTAX =
  /^TS(?!1192|120[2-8]|1259|128[67]|129[45]|1323|1343|1361|137[158]|1432|147[09]|148[45])(1\d{3}|17\d{3}|8\d{3})$/;

export const tsc: Tool = {
  name: 'tsc',
  kpi: 'type_errors',
  program: '(?:vue-)?tsc',
  sources: SCRIPTS,
  find(project) {
    const settings = readText(join(project, 'tsconfig.json'));
    // Without --build, the projects that it refers to are not checked.
    return settings === undefined
      ? undefined
      : /^\s*"references"|"files"\s*:\s*\[\s*\]/m.test(settings)
        ? 'tsc --build'
        : 'tsc';
  },
  reporting(command) {
    const plain = without(command, '-w|--watch|--emitDeclarationOnly|--(?:pretty|noEmit)(?: true| false)?');
    const mode = /\s(-b|--build)\b/.test(plain) ? '--force' : '--emitDeclarationOnly false';
    return `${plain} ${mode} --noEmit --pretty false --listFiles`;
  },
  read(output) {
    const errors = [...output.matchAll(/^(?:(\S.*?)\((\d+),\d+\): )?error (TS\d+): (.*)/gm)];
    const findings = errors.map(([, path = '', line, rule = '', message = '']) => ({
      path,
      line: Number(line),
      rule,
      message,
      isSyntax: TSC_SYNTAX.test(rule),
    }));
    const scanned = (output.match(/^\/.*\.\w+$/gm) ?? []).filter((path) => !path.includes('/node_modules/'));
    const ofSettings = findings.find(({ path }) => !path || /config[^/]*\.json$/.test(path))?.message;
    return { findings, scanned, error: ofSettings ?? (scanned.length === 0 ? 'it checked no file' : undefined) };
  },
};
