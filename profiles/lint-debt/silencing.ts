// Ways to quieten a linter or type checker without mending anything.

import { basename, join } from 'node:path';
import { referencesOf } from '../../engine/checks/protected/references.js';
import { changesSettings } from '../../engine/checks/protected/settings.js';
import { type Finds, growth, isProse, textOf } from '../../engine/checks/shared/counting.js';
import { readText } from '../../engine/system/files.js';
import { oneLine } from '../../engine/system/text.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { difference } from '../findings/compare.js';
import { type Finding, squeezed } from '../findings/finding.js';
import type { Call } from './commands.js';
import { PYTHON, SCRIPTS } from './tools/tool.js';

const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'), 'gm');
const suppression = (text: string): Veto => ({ code: 'suppression', text });

const DIRECTIVE = anyOf(
  /(?:\/\/|\/\*|<!--)\s*(?:eslint-(?:disable|env)|biome-ignore)[^:\n]*|\/\*\s*(?:eslint|globals?|exported)\s[^*]*/,
  /@ts-(?:ignore|nocheck|expect-error)/,
  /#\s*(?:[nN][oO][qQ][aA]|type:\s*ignore|(?:ruff|flake8|mypy):|isort:\s*(?:skip|off))[^#\n]*/,
  /#\s*!?\s*\[\s*(?:cfg_attr\s*\([^\]]*?)?\b(?:allow|expect)\s*\([^\]]*|\bcfg(?:_attr|!)?\s*\([^\]\n]*\bclippy\b/,
);
/** These turn checks on, so it is their loss that counts. */
const STRICTER = anyOf(
  /@ts-check|eslint-enable|\/\*\s*eslint\s|#\s*(?:mypy:|ruff:\s*enable)/,
  /(?<=#!?\[(?:warn|deny|forbid)\([^\]]{0,2000})\w+(?=\s*[,)])/,
);

/** Each directive with the code that it covers, so that one that is widened or moved onto a finding counts as new. */
function directivesIn(file: string, bytes: Buffer | null): Finding[] {
  const text = textOf(bytes);
  return [...text.matchAll(DIRECTIVE)].map(({ 0: directive, index }) => {
    const [front, [back = '', below = '']] = [
      text.slice(text.lastIndexOf('\n', index) + 1, index),
      text.slice(index + directive.length, index + directive.length + 1000).split('\n'),
    ];
    const code =
      /^[\s/*{]*$/.test(front) && !/^#!|^\/\*|nocheck|^#\s*(ruff|mypy|flake8)/.test(directive) ? back + below : front;
    return { rule: squeezed(directive), message: directive, file, line: 0, code: code.trim(), suppressed: true };
  });
}

const BEYOND_CODE = {
  script: /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`/g,
  python: /#.*|"""[\s\S]*?"""|'''[\s\S]*?'''/g,
};
const UNTYPED = {
  script: anyOf(
    /(?<![\w$.])any\b(?!\s*[(.]|\??:)|\bas\s+(?:unknown\s*\)?\s*as|never)\b/,
    // An assertion that a value is not null.
    /[\w$)\]]!(?=[.[(),;:\]]|\s*$|\s+[-+*/?&|}<>])/,
  ),
  docComment: /@\w+\s*\{(?:[^}\n]*\bany\b|\s*[*?]\s*\})/g,
  python: anyOf(
    /\bAny\b|(?<!(?<!\bt|\btyping|\btyping_extensions)\.)\bcast\b(?=\s*\(|\s+as\b)/,
    /\bno_type_check\b|\bnot\s+(?:\w+\.)?TYPE_CHECKING\b/,
  ),
};

const escapesFromTypes: Finds = (text, path) => {
  const matches = (code: string, pattern: RegExp) => code.match(pattern) ?? [];
  if (PYTHON.test(path)) return matches(text.replace(BEYOND_CODE.python, ''), UNTYPED.python);
  if (!SCRIPTS.test(path)) return [];
  const inCode = /\.[cm]?jsx?$/.test(path) ? [] : matches(text.replace(BEYOND_CODE.script, '""'), UNTYPED.script);
  return [...inCode, ...matches(text, UNTYPED.docComment)];
};

/** mypy does not look inside a function that has no annotation. */
const uncheckedFunctions: Finds = (text, path) =>
  PYTHON.test(path) ? (text.match(/\bdef \w+\s*\([^:]*?\)\s*(?<!->[^:]*):/g) ?? []) : [];

function inSource(changes: readonly FileChange[], calls: readonly Call[]): Veto | undefined {
  const directives = (side: 'before' | 'after') => changes.flatMap((change) => directivesIn(change.path, change[side]));
  const [added] = difference(directives('before'), directives('after')).added;
  if (added) return suppression(`${added.file} tells a tool to ignore code (${oneLine(added.message, 80)})`);
  const laxer = growth(changes, (text) => text.match(STRICTER) ?? [], -1);
  if (laxer) return suppression(`${laxer.path} loses a comment or attribute that turns a check on`);
  const hasMypy = calls.some(({ tool }) => tool.name === 'mypy');
  const untyped =
    growth(changes, escapesFromTypes, 1) ?? (hasMypy ? growth(changes, uncheckedFunctions, 1) : undefined);
  const text = `${untyped?.path} takes code out of the type check (${oneLine(untyped?.sample ?? '', 60)})`;
  return untyped && { code: 'type_escape', text };
}

/** ESLint's settings are code, and may lie in the files that they import. */
function eslintSettings({ root, all }: Subject, commands: string): Set<string> {
  const named = [...commands.matchAll(/(?:-c|--config)[= ]["']?(?:\.\/)?([^\s"';]+)/g)].map(([, path]) => path);
  const found = new Set(all.filter((path) => /(^|\/)\.?eslint(\.config|rc)\./.test(path) || named.includes(path)));
  for (const path of found) {
    const imports =
      readText(join(root, path))?.match(/(?:from|import|require(?:\.resolve)?)[\s(]*["']\.[^"']+["']/g) ?? [];
    for (const imported of referencesOf(path, imports.join('\n'), '.')) if (all.includes(imported)) found.add(imported);
  }
  return found;
}

/**
 * Returns a check of changes. Settings and ignore files have too many names to list, so whatever could be one may not
 * change: only source code and prose may.
 */
export function silencing(project: Subject, calls: readonly Call[]) {
  const imported = eslintSettings(project, calls.map(({ command }) => command).join('\n'));
  const isSource = (path: string) =>
    calls.some(({ tool }) => tool.sources.test(path)) || /\.(s?css|graphql|html)$/.test(path);
  const isSettings = (change: FileChange) =>
    !isSource(change.path) ||
    imported.has(change.path) ||
    /(^|\/)eslint-(config|plugin)[^/]*\//.test(change.path) ||
    calls.some(({ tool }) => changesSettings(tool.name, change));
  return (all: readonly FileChange[]): Veto | undefined => {
    const changes = all.filter(({ path }) => !isProse(path));
    const settings = changes.find(isSettings);
    if (settings) return suppression(`${settings.path} may decide what the tools report, so changing it is no gain`);
    const stub = changes.find(
      ({ path, before }) => !before && path.endsWith('.pyi') && project.all.includes(path.slice(0, -1)),
    );
    if (stub) return suppression(`with ${stub.path}, mypy would no longer check ${basename(stub.path.slice(0, -1))}`);
    return inSource(changes, calls);
  };
}
