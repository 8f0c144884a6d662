import { existsSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { lastingNode } from '../../engine/system/node.js';
import { packageRoot } from '../../engine/system/package.js';

const MAIN = join(packageRoot, 'dist/cli/main.js');

/** `.mcp.json` is often committed, so it holds no path of this machine where the plain command will do. */
export function projectServer(): { command: string; args: string[] } {
  // npx puts folders on the PATH that Claude Code will not have.
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const found = folders.map((folder) => join(folder, 'kaizen')).find((path) => existsSync(path));
  return found && realpathSync(found) === MAIN
    ? { command: 'kaizen', args: ['mcp'] }
    : { command: 'node', args: [MAIN, 'mcp'] };
}

/** Desktop programs do not have the shell's PATH, and may start a server in any folder. */
export function otherClients(project: string) {
  const kaizen = { command: lastingNode(), args: [MAIN, 'mcp', '-C', project] };
  return [
    { client: 'Claude Desktop', file: 'claude_desktop_config.json', snippet: { mcpServers: { kaizen } } },
    { client: 'Cursor', file: '.cursor/mcp.json', snippet: { mcpServers: { kaizen } } },
    { client: 'VS Code', file: '.vscode/mcp.json', snippet: { servers: { kaizen: { type: 'stdio', ...kaizen } } } },
  ];
}
