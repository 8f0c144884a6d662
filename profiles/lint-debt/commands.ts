// Which tools a project has, and the command for each.

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { plugNPlayFolder } from '../../engine/workspace/yarn.js';
import { packageScripts } from '../bundle.js';
import { biome, eslint, tsc } from './tools/javascript.js';
import { mypy, ruff } from './tools/python.js';
import { clippy } from './tools/rust.js';
import { foldersOf, type Tool } from './tools/tool.js';

const TOOLS = [eslint, biome, ruff, clippy, tsc, mypy];

export interface Call {
  tool: Tool;
  command: string;
}

/** Words that may come before a program: variables, options, and programs that start another. */
const WRAPPERS = String.raw`(?:(?:\w+=\S*|-\S+|npx|npm|pnpm|yarn|bunx|exec|cross-env|node|uvx?|poetry|pipenv|run|\S*python[\d.]*)\s+)*`;
const LINT_SCRIPT = /^((test|check)[:-])?(lint|eslint|biome|tsc|types|type-?check|check)([:-]|$)/;

const partsOf = (text: string): string[] =>
  (text.match(/(?:"[^"]*"|'[^']*'|[^"';&\n])+/g) ?? []).map((part) => part.trim()).filter(Boolean);

/** Nothing where options added at the end would not reach the tool. */
function toolOf(command: string): Tool | undefined {
  if (/[|<>#]/.test(command.replace(/"[^"]*"|'[^']*'/g, ''))) return undefined;
  return TOOLS.find(({ program }) => new RegExp(String.raw`^${WRAPPERS}(?:\S*/)?(?:${program})(?:\s|$)`).test(command));
}

export const callsIn = (commands: string): Call[] =>
  partsOf(commands).flatMap((command) => {
    const tool = toolOf(command);
    return tool ? { tool, command } : [];
  });

/** The commands of a shell list, with each package.json script replaced by its own. */
function expanded(commands: string, scripts: Record<string, string>, depth = 5): string[] {
  return partsOf(commands).flatMap((command) => {
    const [, name = '', args = ''] =
      /^(?:npm|pnpm|yarn)(?: run)?(?: -s| --silent)? ([\w:.-]+)(?: --(?= |$))?( .*)?$/.exec(command) ?? [];
    return depth > 0 && Object.hasOwn(scripts, name) ? expanded(scripts[name] + args, scripts, depth - 1) : command;
  });
}

/** Whether a command does nothing but run tsc. */
export const onlyChecksTypes = (command: string, project: string): boolean =>
  expanded(command, packageScripts(project).scripts).every((part) => toolOf(part) === tsc);

/** Where a project's own programs are. */
export const programFolders = (root: string): string[] =>
  foldersOf(root).flatMap((folder) => ['node_modules/.bin', '.venv/bin', 'venv/bin'].map((bin) => join(folder, bin)));

/** The commands that `--measure` or a profile names. A script may run other things too, which are left out. */
export function namedCalls(commands: string, project: string): Call[] {
  const { scripts } = packageScripts(project);
  return partsOf(commands).flatMap((part) => {
    const inner = expanded(part, scripts);
    const calls = inner.some((each) => each.startsWith('cd ')) ? [] : callsIn(inner.join('\n'));
    if (calls.length > 0) return calls;
    throw new KaizenError(
      'usage',
      `lint-debt cannot count the findings of \`${part}\``,
      'Name a plain call of eslint, biome lint, ruff check, cargo clippy, tsc or mypy, without a pipe or cd; -C chooses another folder.',
    );
  });
}

/** The tools that the project is set up for: as its scripts call them, or else in their usual way. */
export function foundCalls(project: string): { calls: Call[]; missing: string[] } {
  const { scripts } = packageScripts(project);
  const scripted = Object.keys(scripts)
    .filter((name) => LINT_SCRIPT.test(name) && !/fix|watch|staged/.test(name))
    .map((name) => expanded(`npm run ${name}`, scripts))
    .flatMap((parts) => (parts.some((part) => part.startsWith('cd ')) ? [] : callsIn(parts.join('\n'))));
  const folders = [...programFolders(project), ...(process.env.PATH ?? '').split(delimiter)];
  const hasPlugNPlay = foldersOf(project).some((folder) => plugNPlayFolder(folder, '') !== undefined);
  const calls: Call[] = [];
  const missing: string[] = [];
  for (const tool of TOOLS) {
    const own = scripted.filter((call) => call.tool === tool).map(({ command }) => command);
    const commands = own.length > 0 ? [...new Set(own)] : [tool.find(project) ?? []].flat();
    const program = tool === clippy ? 'cargo-clippy' : tool.name;
    const prefix = hasPlugNPlay && [eslint, biome, tsc].includes(tool) ? 'yarn exec ' : '';
    if (prefix || folders.some((folder) => existsSync(join(folder, program))))
      calls.push(...commands.map((command) => ({ tool, command: prefix + command })));
    else if (commands.length > 0) missing.push(program);
  }
  return { calls, missing };
}
