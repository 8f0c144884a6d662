// The built `kaizen mcp` over stdio, with the SDK's own client. The model's answers come from the tests.
import { spawnSync } from 'node:child_process';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { expect, onTestFinished } from 'vitest';
import { kaizenMain, Project, scoreProject, tempFolder, until } from '../support/project.js';

export const ANALYSIS = {
  analysis: 'The value is high.',
  hypotheses: [{ observation: 'src/value:1', hypothesis: 'Too high', prediction: 'It falls', confidence: 'high' }],
};
export const PASSED = { verdict: 'passed', findings: [] };

export const lowerTo = (value: number | string) => ({
  title: `Set the value to ${value}`,
  rationale: 'Private reasoning of the proposer.',
  edits: [{ path: 'src/value', content: `${value}\n` }],
});

/** `person` fills in forms; without one, the client has no elicitation. Anything on stdout but protocol fails the test. */
export async function connect({ root }: Pick<Project, 'root'>, { person = undefined, env = {}, args = [] } = {}) {
  const client = new Client({ name: 'test', version: '1' }, { capabilities: person ? { elicitation: {} } : {} });
  const [forms, errors] = [[], []];
  client.onerror = (error) => {
    if (error instanceof SyntaxError || error.name === 'ZodError') errors.push(error);
  };
  if (person)
    client.setRequestHandler(ElicitRequestSchema, ({ params }, { signal }) => {
      forms.push(params);
      return person(params, signal);
    });
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [kaizenMain, 'mcp', ...args],
    cwd: root,
    env: { ...process.env, ...env },
  });
  await client.connect(transport);
  onTestFinished(async () => {
    await client.close();
    expect(errors).toEqual([]);
  });
  // From here on the client checks each reply against its tool's output schema.
  const { tools } = await client.listTools();

  async function call(name: string, args = {}, options = {}) {
    const result = await client.callTool({ name: `kaizen_${name}`, arguments: args }, undefined, options);
    return { ...result.structuredContent, said: result.content[0].text, isError: result.isError ?? false };
  }

  async function settled(reply) {
    return reply.status === 'working' ? settled(await call('status', { run_id: reply.run_id })) : reply;
  }

  const submit = ({ run_id, task }, answer, options = {}) =>
    call('submit', { run_id, task_id: task.id, answer }, options);
  const answer = async (reply, given) => settled(await submit(reply, given));
  const start = async (args = {}) => settled(await call('start', { profile: 'score', ...args }));

  /** Answers the model's tasks, proposing these values in turn, until the run ends or needs a person. */
  async function play(from, ...values) {
    let reply = await settled(from);
    while (reply.status === 'needs_answer' && reply.task.role !== 'person') {
      const { kind } = reply.task;
      if (kind === 'propose' && values.length === 0) break;
      reply = await answer(
        reply,
        kind === 'analyze' ? ANALYSIS : kind === 'propose' ? lowerTo(values.shift()) : PASSED,
      );
      expect(reply.isError, reply.said).toBe(false);
    }
    return reply;
  }

  async function kill() {
    const closed = new Promise<void>((resolve) => {
      client.onclose = resolve;
    });
    process.kill(transport.pid, 'SIGKILL');
    await closed;
  }

  return { client, tools, forms, call, settled, submit, answer, start, play, kill };
}

/** A score project whose measurer, on the value 90, writes its pid to `gate/pid` and waits until `gate/open` exists. */
export function gatedProject(settings = {}) {
  const gate = tempFolder('gate');
  const wait = `echo $$ > ${gate}/draft; mv ${gate}/draft ${gate}/pid; while [ ! -e ${gate}/open ]; do sleep 0.05; done`;
  const bench = `if [ "$(cat src/value)" = 90 ]; then ${wait}; fi\necho "score=$(cat src/value)"\n`;
  const project = scoreProject({ iteration_budget: 1, ...settings }, { 'bench.sh': bench });
  const files = new Project(gate);
  return {
    project,
    async reached() {
      await until(() => files.has('pid'));
      return files.read('pid').trim();
    },
    open: () => files.write({ open: '' }),
  };
}

/** A zombie has ended too: in a container, nobody may reap it. */
export const ended = (pid: string) =>
  until(() => !/^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout.trim()));
