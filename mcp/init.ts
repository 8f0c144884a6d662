import { existsSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { applyEdits, modify } from 'jsonc-parser';
import { KaizenError, messageOf } from '../engine/errors.js';
import { entryAt, namesIn, readText, walk, writeAtomic } from '../engine/system/files.js';
import { lastingNode } from '../engine/system/node.js';
import { mainScript, packageRoot } from '../engine/system/package.js';
import { backUp } from '../wiring/saving.js';

const SERVERS = '.mcp.json';
const MAX_BYTES = 1_000_000;

export interface Installed {
  path: string;
  /** `kept`: it differs from kaizen's, and was left as it is. */
  outcome: 'added' | 'updated' | 'unchanged' | 'kept';
}

type Planned = Installed & { content: string };

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `.mcp.json` is often committed, so it holds no path of this machine where the plain command will do. */
function projectServer(): { command: string; args: string[] } {
  // npx puts folders on the PATH that Claude Code will not have.
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const found = folders.map((folder) => join(folder, 'kaizen')).find((path) => existsSync(path));
  return found && realpathSync(found) === mainScript
    ? { command: 'kaizen', args: ['mcp'] }
    : { command: 'node', args: [mainScript, 'mcp'] };
}

/** Desktop programs do not have the shell's PATH, and may start a server in any folder. */
export function otherClients(project: string) {
  const kaizen = { command: lastingNode(), args: [mainScript, 'mcp', '-C', project] };
  return [
    { client: 'Claude Desktop', file: 'claude_desktop_config.json', snippet: { mcpServers: { kaizen } } },
    { client: 'Cursor', file: '.cursor/mcp.json', snippet: { mcpServers: { kaizen } } },
    { client: 'VS Code', file: '.vscode/mcp.json', snippet: { servers: { kaizen: { type: 'stdio', ...kaizen } } } },
  ];
}

function outcomeOf(exists: boolean, isSame: boolean, force: boolean): Installed['outcome'] {
  if (!exists) return 'added';
  if (isSame) return 'unchanged';
  return force ? 'updated' : 'kept';
}

function readServers(file: string) {
  const refuse = (problem: string) =>
    new KaizenError('usage', `${file} ${problem}`, 'Correct it, then run `kaizen init` again. Nothing was changed.');
  const entry = entryAt(file);
  if (entry?.isDirectory()) throw refuse('is a folder');
  if ((entry?.size ?? 0) > MAX_BYTES) throw refuse('is larger than 1 MB');
  const text = readText(file) ?? '';
  let config: unknown;
  try {
    config = JSON.parse(text.trim() || '{}');
  } catch (error) {
    throw refuse(`is not valid JSON, which takes no comments or trailing commas: ${messageOf(error)}`);
  }
  const servers = isObject(config) && (config.mcpServers ?? {});
  if (!isObject(config) || !isObject(servers)) throw refuse('is not of the form {"mcpServers": {…}}');
  return { text, config, servers };
}

/** The server's entry among whatever else the file holds, in the file's own indentation and line ends. */
function planServer(project: string, force: boolean): Planned {
  const path = SERVERS;
  const { text, config, servers } = readServers(join(project, path));
  const kaizen = { ...(isObject(servers.kaizen) && servers.kaizen), ...projectServer() };
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length };
  const before = text.trim() ? text : '{}\n';
  const edits = isObject(config.mcpServers)
    ? modify(before, ['mcpServers', 'kaizen'], kaizen, { formattingOptions })
    : modify(before, ['mcpServers'], { kaizen }, { formattingOptions });
  return {
    path,
    outcome: outcomeOf('kaizen' in servers, isDeepStrictEqual(servers.kaizen, kaizen), force),
    content: applyEdits(before, edits),
  };
}

function planCopies(project: string, force: boolean): Planned[] {
  const skills = walk(join(packageRoot, 'skills'), () => false).map((path) => `skills/${path}`);
  const agents = namesIn(join(packageRoot, 'agents')).flatMap((name) => (name.endsWith('.md') ? `agents/${name}` : []));
  return [...skills, ...agents].sort().map((source) => {
    const [path, content] = [`.claude/${source}`, readText(join(packageRoot, source)) ?? ''];
    const own = readText(join(project, path));
    return { path, content, outcome: outcomeOf(own !== undefined, own?.replaceAll('\r\n', '\n') === content, force) };
  });
}

/** Gives a project what the plugin would: the server, the skills and the subagents. */
export function install(project: string, force: boolean): Installed[] {
  return [planServer(project, force), ...planCopies(project, force)].map(({ content, ...installed }) => {
    if (installed.outcome === 'added' || installed.outcome === 'updated') {
      // A link stays a link, and a file that holds keys stays private.
      const path = join(project, installed.path);
      const file = existsSync(path) ? realpathSync(path) : path;
      const mode = entryAt(file)?.isFile() ? entryAt(file)?.mode : undefined;
      // A copy of .mcp.json could put its keys where git does not ignore them.
      if (installed.outcome === 'updated' && installed.path !== SERVERS) backUp(file);
      writeAtomic(file, content, { mode });
    }
    return installed;
  });
}
