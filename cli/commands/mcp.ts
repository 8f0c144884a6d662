import type { Command } from 'commander';
import { handledBy } from '../command.js';

export function addMcpCommands(program: Command): void {
  handledBy(
    program.command('mcp').description('serve MCP on stdio, so that a connected model drives runs'),
    async () => (await import('../handlers/mcp.js')).mcp,
  );
  handledBy(
    program
      .command('init')
      .description("add the MCP server, skills and subagents to this project's Claude Code")
      .option('--force', "also replace kaizen's own entry and files where they differ"),
    async () => (await import('../handlers/mcp.js')).init,
  );
}
