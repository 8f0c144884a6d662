import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js';
import {
  CallToolRequestSchema,
  ErrorCode,
  ListToolsRequestSchema,
  McpError,
  type ServerNotification,
  type ServerRequest,
} from '@modelcontextprotocol/sdk/types.js';
import { KaizenError } from '../engine/errors.js';
import { packageVersion } from '../engine/system/package.js';
import { type Elicit, projectFolder } from './call.js';
import { field } from './inputs.js';
import { addResources } from './resources.js';
import { TOOLS } from './tools.js';

const INSTRUCTIONS = `Kaizen improves a project against numbers: it measures, tries one change, and commits only a real gain. Call kaizen_start, then do what each reply's "next" says until the status is "done". If you lose your place, call kaizen_status. Kaizen applies and measures changes in a workspace of its own, so do not edit the project's files for a run.`;

/** Clients give up on a call after 60 s; this leaves room to stay under 45 s on a busy machine. */
const LONGEST_WAIT_SECONDS = 40;
const PROGRESS_MS = { least: 250, most: 5000 };
/** The longest delay that a timer takes: a person may be away for long. */
const FORM_TIMEOUT_MS = 2 ** 31 - 1;

function waitMs(): number {
  const given = process.env.KAIZEN_MCP_WAIT;
  const seconds = Number(given || LONGEST_WAIT_SECONDS);
  if (seconds > 0 && seconds <= LONGEST_WAIT_SECONDS) return seconds * 1000;
  const fix = `Set it to a number of seconds above 0, and ${LONGEST_WAIT_SECONDS} at most.`;
  throw new KaizenError('usage', `KAIZEN_MCP_WAIT is "${given}"`, fix);
}

/** Sends progress notifications at a limited rate, and repeats the last one while nothing changes. */
function progressOf({ _meta, sendNotification }: RequestHandlerExtra<ServerRequest, ServerNotification>) {
  const progressToken = _meta?.progressToken;
  let [count, message, sent, sentAt] = [0, 'working', '', 0];
  const tick = () => {
    if (progressToken === undefined || (message === sent && performance.now() - sentAt < PROGRESS_MS.most)) return;
    [sent, sentAt] = [message, performance.now()];
    const params = { progressToken, progress: ++count, message };
    sendNotification({ method: 'notifications/progress', params }).catch(() => {});
  };
  const timer = setInterval(tick, PROGRESS_MS.least);
  const tell = (news: string) => {
    message = news;
    if (count === 0) tick();
  };
  return { tell, end: () => clearInterval(timer) };
}

function addTools({ server }: McpServer, home: string): void {
  const longestWait = waitMs();
  const elicit: Elicit = (form, signal) => {
    // The SDK's clients ignore the cancellation of request 0. A ping takes that id, so that any form can be withdrawn.
    server.ping().catch(() => {});
    return server.elicitInput(form, { signal, timeout: FORM_TIMEOUT_MS });
  };
  server.registerCapabilities({ tools: {} });
  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: TOOLS.map((tool) => tool.listing()) }));
  server.setRequestHandler(CallToolRequestSchema, ({ params }, extra) => {
    const tool = TOOLS.find(({ name }) => name === params.name);
    if (!tool) {
      const known = TOOLS.map(({ name }) => name).join(', ');
      throw new McpError(ErrorCode.InvalidParams, `there is no tool ${params.name}; the tools are ${known}`);
    }
    const progress = progressOf(extra);
    const callIn = (project?: string) => {
      const cwd = projectFolder(home, project);
      return {
        cwd,
        project: cwd === home ? undefined : cwd,
        signal: extra.signal,
        deadline: performance.now() + longestWait,
        progress: progress.tell,
        elicit: server.getClientCapabilities()?.elicitation?.form && elicit,
      };
    };
    return tool.call(params.arguments ?? {}, callIn).finally(progress.end);
  });
}

const userMessage = (text: string) => ({
  messages: [{ role: 'user' as const, content: { type: 'text' as const, text } }],
});

/** Clients send an empty text for an argument that was left blank. */
const given = (args: Record<string, string | undefined>): string =>
  JSON.stringify(args, (_key, value) => value || undefined);

/** Prompts for clients that do not have kaizen's skills. */
function addPrompts(server: McpServer): void {
  const profile = field.text('A profile, such as code-refactoring');
  server.registerPrompt(
    'run',
    {
      description: 'Improve the project with a kaizen run',
      argsSchema: {
        profile,
        scope: field.text('The files that may change, as a glob or folder'),
        budget: field.text('The most iterations'),
        autonomy: field.text('supervised, autonomous or hybrid(N)'),
      },
    },
    (args) =>
      userMessage(
        `Improve this project with kaizen. Call kaizen_start ${given(args)}, then do what each reply's "next" says until the status is "done". Edit no file yourself, leave the questions for a person to me, and merge only if I ask.`,
      ),
  );
  server.registerPrompt(
    'history',
    { description: 'Show what kaizen runs have achieved', argsSchema: { profile, run: field.text("One run's id") } },
    (args) =>
      userMessage(
        `Call kaizen_history ${given(args)} and show me the result with its figures unchanged. Then say briefly what stands out.`,
      ),
  );
}

export async function serve(home: string): Promise<void> {
  // Whatever a library logs must stay out of the protocol.
  globalThis.console = new console.Console(process.stderr);
  const server = new McpServer({ name: 'kaizen', version: packageVersion() }, { instructions: INSTRUCTIONS });
  addTools(server, home);
  addResources(server, home);
  addPrompts(server);
  // It is safe to exit at any moment: the journal is always up to date, and a run's commands die with this process.
  process.stdin.once('end', () => process.stdout.write('', () => process.exit(0)));
  await server.connect(new StdioServerTransport());
}
