// What the plugin's tests need around the real Claude Code: an unbuilt clone, a git URL, and a scripted model.
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { ANALYSIS, lowerTo, PASSED } from '../mcp/client.js';
import { claudeCodeEnv, claudeProgram } from '../support/claude-code.js';
import { makeProject, Project, packageRoot } from '../support/project.js';
import type { Script } from '../support/scripted-api.js';

/** This working tree as a fresh clone has it: no dist/, no node_modules/. */
export function unbuiltClone() {
  const clone = makeProject({ '.gitignore': '' }, { name: 'kaizen' });
  const listed = new Project(packageRoot).git('ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const path of listed.split('\0').filter((each) => each && existsSync(join(packageRoot, each))))
    cpSync(join(packageRoot, path), clone.path(path));
  return clone.commit();
}

/** Serves a repository on loopback, through git's own HTTP backend. */
export async function gitUrl({ root }: Project) {
  const server = createServer(async (request, response) => {
    const [path, query = ''] = request.url.replace('/kaizen.git', `/${basename(root)}`).split('?');
    const env = {
      PATH: process.env.PATH,
      GIT_PROJECT_ROOT: dirname(root),
      GIT_HTTP_EXPORT_ALL: '1',
      PATH_INFO: path,
      QUERY_STRING: query,
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers['content-type'],
      HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
    };
    const input = Buffer.concat(await request.toArray());
    const output = execFileSync('git', ['http-backend'], { env, input, maxBuffer: 2 ** 28 });
    const end = output.indexOf('\r\n\r\n');
    const headers = output.subarray(0, end).toString().split('\r\n');
    response.writeHead(200, Object.fromEntries(headers.map((line) => line.split(': ')))).end(output.subarray(end + 4));
  });
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/kaizen.git`;
}

/** Runs Claude Code in a project, with one new home for all its calls. */
export function claudeIn({ root }: Project, url: string) {
  const env = {
    ...claudeCodeEnv(url),
    // The plugin installs its packages.
    ...inject('npm'),
    MCP_TIMEOUT: '600000',
  };
  return (...args: string[]) =>
    new Promise<string>((resolve, reject) => {
      const child = execFile(claudeProgram, args, { cwd: root, env }, (error, stdout) =>
        error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
      );
      child.stdin.end();
    });
}

const MAX_CALLS = 150;
const ANSWERS = { analyze: ANALYSIS, propose: lowerTo(90), review_run: PASSED };

/** What a reply, or a subagent's last word, tells the lead to do. */
function lead(last: string, calling) {
  const { status, next = '' } = last.startsWith('{"run_id"') && !last.includes('Your part') ? JSON.parse(last) : {};
  if (status === 'done' || status === 'paused') return { text: next };
  const [, subagent_type, task] = /Start a new (\S+) subagent.*prompt: (.*)/.exec(next) ?? [];
  if (!task) return calling('kaizen_status', { delegate: true });
  return { tool: 'Agent', input: { subagent_type, prompt: task, description: 'A task', run_in_background: false } };
}

/** Plays the lead and the subagents. It knows the answers, but takes every id and subagent from the replies. */
export const scriptedModel: Script = ({ prompt, tools, toolResults: all, body }) => {
  const calls = body.messages.flatMap(({ content }) => content).filter(({ type }) => type === 'tool_use');
  const toolResults = all.filter((_, index) => calls[index].name !== 'ToolSearch');
  if (all.length > MAX_CALLS) return { text: `It does not end: ${all.at(-1)}` };
  // Claude Code offers a server's tools only after a search, which also waits a while for the server to start.
  const calling = (name: string, input: unknown) => {
    const tool = tools.find((each) => each.endsWith(`__${name}`));
    return tool ? { tool, input } : { tool: 'ToolSearch', input: { query: '+kaizen', max_results: 20 } };
  };
  const last = toolResults.at(-1);
  const [, handedOver] = /Get your task with kaizen_read (\{.*?\})/.exec(prompt) ?? [];
  if (handedOver) {
    const task = JSON.parse(handedOver);
    const answer = ANSWERS[task.task_id.split('-')[0]];
    return (
      [calling('kaizen_read', task), calling('kaizen_submit', { ...task, answer })][toolResults.length] ?? {
        text: last,
      }
    );
  }
  const [, format] = /The user's arguments: --format (\w+)/.exec(prompt) ?? [];
  if (prompt.includes('`kaizen_history` tool')) return last ? { text: last } : calling('kaizen_history', { format });
  if (prompt.includes('Help the user with kaizen')) return last ? { text: last } : calling('kaizen_profiles', {});
  const [, profile, budget] = /The user's arguments: (\S+) --budget (\d+)/.exec(prompt) ?? [];
  if (!profile) return { text: 'No skill was loaded.' };
  if (!last) return calling('kaizen_start', { profile, budget, delegate: true });
  if (toolResults.length > 30) return { text: `It does not end: ${toolResults.slice(0, 4).join('\n')}` };
  return lead(last, calling);
};
