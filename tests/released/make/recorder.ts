// A project and a kaizen home below RECORDED, and the released build to run on them.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { Project } from '../../support/project.js';
import { WIRES } from '../../support/scripted-api-wires.js';
import { answerTo, RECORDED } from '../common.js';

export const RELEASE = join(RECORDED, 'release');
const MAIN = join(RELEASE, 'dist/cli/main.js');

export class Recorder extends Project {
  readonly home: Project;

  constructor(readonly folder: string) {
    super(join(folder, 'project'));
    this.home = new Project(join(folder, 'home'));
    const user = new Project(join(folder, 'user'));
    user.write({ '.gitconfig': '[user]\nname = Test\nemail = test@example.com\n' });
    for (const each of [this.root, this.home.root, user.path('tmp')]) mkdirSync(each, { recursive: true });
    const places = { HOME: user.root, KAIZEN_HOME: this.home.root, TMPDIR: user.path('tmp') };
    this.env = { ...places, PATH: process.env.PATH, TZ: 'UTC', GIT_CONFIG_NOSYSTEM: '1' };
  }

  repository(files: Record<string, string | Buffer>) {
    this.write(files).git('init', '-q', '-b', 'main', '--template=');
    return this.commit('Start');
  }

  /** The KPI `score` is the number in `src/value`. */
  score(settings = {}, files = {}) {
    return this.profile({
      name: 'score',
      autonomy: 'autonomous',
      iteration_budget: 3,
      measurement: { command: 'sh bench.sh' },
      kpis: [{ name: 'score', direction: 'minimize' }],
      guards: [{ name: 'tests', command: 'test ! -e src/broken' }],
      mutation_targets: { defaults: ['src'] },
      ...settings,
    }).repository({ 'src/value': '100\n', 'bench.sh': 'echo "score=$(cat src/value)"\n', ...files });
  }

  /** Runs the release, which must exit with this code; `null` is a kill. */
  async released(expected: number | null, args: string[], env = {}) {
    const child = spawn(process.execPath, [MAIN, ...args], { cwd: this.root, env: { ...this.env, ...env } });
    child.stdin.end();
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    assert.equal(code, expected, `kaizen ${args.join(' ')}\n${stdout}${stderr}`);
  }

  killed(at: string, args: string[]) {
    const preload = join(this.env.HOME, 'kill.mjs');
    copyFileSync(new URL('kill.mjs', import.meta.url), preload);
    return this.released(null, args, { KILL_AT: at, NODE_OPTIONS: `--import ${preload}` });
  }

  /** Starts `score` over MCP and answers up to the `nth` task of this kind. `first` has answers to give before the usual ones. */
  async overMcp(until: string, { nth = 1, first = {} } = {}, then = undefined) {
    const client = new Client({ name: 'test', version: '1' });
    const server = { command: process.execPath, args: [MAIN, 'mcp'], cwd: this.root, env: this.env };
    await client.connect(new StdioClientTransport(server));
    async function call(name: string, args: object) {
      const result = await client.callTool({ name: `kaizen_${name}`, arguments: { ...args } });
      const reply = result.structuredContent;
      return reply?.status === 'working' ? call('status', { run_id: reply.run_id }) : reply;
    }
    try {
      const { run_id } = await call('start', { profile: 'score' });
      for (let [seen, done] = [0, 0]; ; ) {
        const { task } = await call('status', { run_id });
        const submit = (answer) => call('submit', { run_id, task_id: task.id, answer });
        if (task.kind === until && ++seen === nth)
          return await then?.({ submit, stop: () => call('stop', { run_id }) });
        await submit(first[task.kind]?.shift() ?? answerTo(task, task.kind === 'propose' ? done++ : done));
      }
    } finally {
      await client.close();
    }
  }

  /** Runs `score` with a scripted model API on loopback, which gives these answers in turn. */
  async withApi(answers: unknown[]) {
    const server = createServer(async (request, response) => {
      const { model, stream } = await json(request);
      const wire = WIRES['/v1/messages'];
      const call = { name: 'answer', input: answers.shift() };
      const message = wire.write({ id: 'scripted', model, usage: { input: 1000, output: 200 }, call });
      response.setHeader('content-type', stream ? 'text/event-stream' : 'application/json');
      response.end(stream ? wire.stream(message) : JSON.stringify(message));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const args = ['run', 'score', '--agent', 'anthropic', '--base-url', url];
    await this.released(0, args, { ANTHROPIC_API_KEY: 'scripted-key-0123456789' }).finally(() => server.close());
  }
}
