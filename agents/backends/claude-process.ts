import { readFileSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type CommandResult, runCommand } from '../../engine/process/command.js';
import { withMailbox } from '../../engine/process/mailbox.js';
import { packageRoot } from '../../engine/system/package.js';
import { readTranscript, type Transcript } from './claude-events.js';
import type { BackendOptions, ModelRequest } from './contract.js';
import { TRY_TOOL } from './try-tool.js';

const MAX_TURNS = 30;
const WATCH_MS = 200;

/** The limits that keep one call within its budget. */
export interface Bounds {
  stepTokens: number;
  /** Claude Code stops after the step that passes this. */
  usd: number | undefined;
  /** Polled during the call, for limits that Claude Code has no flag for. */
  mustStop: ((transcript: Transcript) => boolean) | undefined;
}

/** None of the user's or the project's hooks, plugins and instructions; only the user's settings, which hold logins. */
export const FIXED_ARGUMENTS = [
  ...['-p', '--safe-mode', '--strict-mcp-config', '--disable-slash-commands', '--setting-sources', 'user'],
  ...['--tools', 'Read,Grep,Glob', '--permission-mode', 'dontAsk', '--no-session-persistence'],
  ...['--output-format', 'stream-json', '--verbose', '--include-partial-messages'],
];

export function environment({ baseUrl }: BackendOptions): NodeJS.ProcessEnv {
  // Older versions refuse to start inside another Claude Code, which is where the plugin runs.
  const { CLAUDECODE: _nested, CLAUDE_CODE_ENTRYPOINT: _entry, ...env } = process.env;
  return baseUrl ? { ...env, ANTHROPIC_BASE_URL: baseUrl.replace(/(\/v1)?\/*$/, '') } : env;
}

/** Rules are gitignore patterns, with `//` for the root. A Read rule also binds Grep and Glob. */
function denyRules(path: string): string[] {
  const pattern = path.replace(/[\\*?[\]]/g, '\\$&').replace(/[\\()]/g, '\\$&');
  return [`Read(/${pattern})`, `Read(/${pattern}/**)`];
}

/** Gives Claude Code the try tool, whose calls come to this mailbox. */
function toolArguments(mailbox: string): string[] {
  const { name, description, schema: inputSchema } = TRY_TOOL;
  const server = join(packageRoot, 'dist/agents/backends/claude-tools.js');
  const args = [server, mailbox, JSON.stringify({ name, description, inputSchema })];
  const config = { mcpServers: { kaizen: { command: process.execPath, args } } };
  return ['--mcp-config', JSON.stringify(config), '--allowedTools', `mcp__kaizen__${name}`];
}

function argumentsOf({ system, schema, model, reader, tryDraft, timeoutMs }: ModelRequest, bounds: Bounds): string[] {
  const [workspace, ...others] = reader.folders;
  const folders =
    others.length > 0
      ? ` The brief's @run/ stands for ${others.join(', ')}, which also holds the profile's references/.`
      : '';
  const where = `The workspace is ${workspace}; paths in your answer are relative to it.${folders}`;
  const settings = {
    permissions: { deny: reader.hidden.flatMap(denyRules) },
    // Safe mode would also turn off the try tool. Where there is one, these and the flags do its work.
    disableAllHooks: true,
    outputStyle: 'default',
    // Given as settings, these win over the user's own.
    env: {
      // The engine decides when to try again, within the run's time.
      CLAUDE_CODE_MAX_RETRIES: '0',
      CLAUDE_CODE_MAX_OUTPUT_TOKENS: String(bounds.stepTokens),
      // Or an @path in the project's text would pull that file into the prompt.
      CLAUDE_CODE_DISABLE_ATTACHMENTS: '1',
      CLAUDE_CODE_DISABLE_CLAUDE_MDS: '1',
      CLAUDE_CODE_DISABLE_AUTO_MEMORY: '1',
      // A draft may take long, and the model is to wait for it.
      CLAUDE_CODE_DISABLE_BACKGROUND_TASKS: '1',
      MCP_TOOL_TIMEOUT: String(timeoutMs),
      ENABLE_TOOL_SEARCH: 'false',
    },
  };
  return [
    ...FIXED_ARGUMENTS.filter((word) => word !== '--safe-mode' || !tryDraft),
    ...['--model', model, '--system-prompt', `${system}\n\n${where}`, '--json-schema', JSON.stringify(schema)],
    ...['--settings', JSON.stringify(settings), '--max-turns', String(MAX_TURNS)],
    ...(bounds.usd === undefined ? [] : ['--max-budget-usd', bounds.usd.toFixed(6)]),
    ...others.flatMap((folder) => ['--add-dir', folder]),
  ];
}

/** `ended` is missing when the bounds stopped the call. Output goes to a file, where it can be read as it grows. */
export async function runClaude(
  request: ModelRequest,
  options: BackendOptions,
  bounds: Bounds,
): Promise<{ transcript: Transcript; ended?: CommandResult }> {
  const folder = await mkdtemp(join(tmpdir(), 'kaizen-claude-'));
  const file = join(folder, 'events.jsonl');
  await writeFile(file, '');
  const read = () => readTranscript(readFileSync(file, 'utf8'));
  const stop = new AbortController();
  const { mustStop } = bounds;
  const watch = mustStop && setInterval(() => mustStop(read()) && stop.abort(), WATCH_MS);
  const claude = (more: string[]) =>
    runCommand(['/bin/sh', '-c', 'exec claude "$@" >"$0"', file, ...argumentsOf(request, bounds), ...more], {
      cwd: request.reader.folders[0] ?? folder,
      env: environment(options),
      input: request.prompt,
      timeoutMs: request.timeoutMs,
      signal: AbortSignal.any([request.signal, stop.signal]),
    });
  try {
    const { tryDraft } = request;
    const ended = await (tryDraft ? withMailbox(tryDraft, (mailbox) => claude(toolArguments(mailbox))) : claude([]));
    return { transcript: read(), ended };
  } catch (error) {
    if (!stop.signal.aborted) throw error;
    return { transcript: read() };
  } finally {
    clearInterval(watch);
    await rm(folder, { recursive: true, force: true });
  }
}
