// The MCP server that gives a headless Claude Code its one tool of kaizen's. It passes each call on to the run's owner.
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { CallToolRequestSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { messageOf } from '../../engine/errors.js';
import { askMailbox } from '../../engine/process/mailbox.js';
import { packageVersion } from '../../engine/system/package.js';

const [mailbox = '', listing = ''] = process.argv.slice(2);

const server = new Server({ name: 'kaizen', version: packageVersion() }, { capabilities: { tools: {} } });
server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: [JSON.parse(listing)] }));
server.setRequestHandler(CallToolRequestSchema, ({ params }) =>
  askMailbox(mailbox, params.arguments ?? {}).then(
    (text) => ({ content: [{ type: 'text', text: String(text) }] }),
    (error) => ({ content: [{ type: 'text', text: messageOf(error) }], isError: true }),
  ),
);
await server.connect(new StdioServerTransport());
