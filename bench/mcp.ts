import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { median } from '../engine/ratchet/statistics.js';
import { packageRoot } from '../engine/system/package.js';

const ROUNDS = 15;
const TARGET = 1.5;

const BARE_SERVER = `
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
const server = new McpServer({ name: 'bare', version: '1' });
server.registerTool('ping', {}, () => ({ content: [] }));
await server.connect(new StdioServerTransport());`;

/** From starting the process until its tool list has arrived. */
async function untilToolList(args: string[]): Promise<number> {
  const client = new Client({ name: 'bench', version: '1' });
  const started = performance.now();
  try {
    await client.connect(new StdioClientTransport({ command: process.execPath, args, cwd: packageRoot }));
    await client.listTools();
    return performance.now() - started;
  } finally {
    await client.close();
  }
}

export async function benchMcp() {
  const [bare, ours]: [number[], number[]] = [[], []];
  // In alternation, so that a change in the machine's load falls on both sides.
  for (let round = 0; round < ROUNDS; round++) {
    bare.push(await untilToolList(['--input-type=module', '--eval', BARE_SERVER]));
    ours.push(await untilToolList([join(packageRoot, 'dist/cli/main.js'), 'mcp']));
  }
  const ratio = median(ours) / median(bare);
  return [
    {
      what: '`kaizen mcp` up to its tool list',
      baseline: `a bare SDK server: ${Math.round(median(bare))} ms`,
      target: `at most ${TARGET}×`,
      measured: `${ratio.toFixed(2)}× (${Math.round(median(ours))} ms)`,
      met: ratio <= TARGET,
    },
  ];
}
