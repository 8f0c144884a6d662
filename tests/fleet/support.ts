// A real Valkey on loopback, bare repositories to work on, and the built `kaizen` as workers.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { makeProject, Project, scoreProject, startKaizen, tempFolder, until } from '../support/project.js';

const PASSWORD = 'queue/pass#word-42';

export const has = (program: string) => spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function certificateIn(folder: string) {
  const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=queue -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  return { cert, flags: ['--tls-cert-file', cert, '--tls-key-file', key, '--tls-auth-clients', 'no'] };
}

export async function startValkey({ tls = false } = {}) {
  const [folder, port] = [tempFolder('valkey'), await freePort()];
  const secure = tls ? certificateIn(folder) : undefined;
  const ports = secure ? ['--port', '0', '--tls-port', `${port}`, ...secure.flags] : ['--port', `${port}`];
  const flags = [...ports, '--bind', '127.0.0.1', '--dir', folder, '--appendonly', 'yes', '--requirepass', PASSWORD];
  let server;
  async function start() {
    let output = '';
    server = spawn('valkey-server', flags);
    server.stdout.on('data', (text) => {
      output += text;
    });
    await until(() => output.includes('Ready to accept') || server.exitCode !== null);
    if (server.exitCode !== null) throw new Error(output);
  }
  const stop = async () => server.kill('SIGKILL') && once(server, 'exit');
  await start();
  const url = `${tls ? 'rediss' : 'redis'}://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`;
  return { url, folder, start, stop, cert: secure?.cert };
}

/** Each step lowers the score by one. */
export const LOWER = 'echo Lower; echo $(($(cat src/value) - 1)) > src/value';

/** A queue, a folder of bare repositories, and somebody who has the profile `score` and adds jobs. */
export async function startFleet(settings = {}, options = {}) {
  const valkey = await startValkey(options);
  const remotes = tempFolder('remotes');
  const desk = scoreProject({ iteration_budget: 2, ...settings }, {}, { git: false });
  const env = { KAIZEN_QUEUE: valkey.url, ...(valkey.cert && { NODE_EXTRA_CA_CERTS: valkey.cert }) };
  desk.env = { ...env, KAIZEN_HOME: tempFolder('home') };
  const workers = [];

  function remote(name: string, files = {}) {
    const source = makeProject({ 'src/value': '100\n', 'bench.sh': 'echo "score=$(cat src/value)"\n', ...files });
    const bare = new Project(join(remotes, `${name}.git`));
    source.git('clone', '-q', '--bare', '.', bare.root);
    bare.git('config', 'uploadpack.allowFilter', 'true');
    return Object.assign(bare, { url: `file://${bare.root}` });
  }

  /** Each has a home of its own, as on another machine. */
  function worker(flags: string[] = [], { allow = `${remotes}/*`, sandbox = false, env: own = {} } = {}) {
    const args = ['worker', '--allow', allow, ...(sandbox ? [] : ['--no-sandbox']), ...flags];
    const started = startKaizen(args, { env: { ...env, KAIZEN_HOME: tempFolder('home'), ...own } });
    workers.push(started);
    return started;
  }

  async function add(repos: { url: string }[], ...flags: string[]) {
    const added = await desk.kaizen('fleet', 'add', '--json', ...repos.flatMap(({ url }) => ['--repo', url]), ...flags);
    if (added.code !== 0) throw new Error(added.stderr);
    return added.json;
  }

  async function stop() {
    for (const { child } of workers) child.kill('SIGKILL');
    await Promise.all([valkey.stop(), ...workers.map(({ done }) => done)]);
  }

  const status = async (...flags: string[]) =>
    (await desk.kaizen('fleet', 'status', '--json', '--no-trails', ...flags)).json;
  return { valkey, remotes, desk, remote, worker, add, status, stop };
}

export function cloneOf({ url }: { url: string }) {
  const clone = new Project(tempFolder('clone'));
  clone.git('clone', '-q', url, '.');
  return clone;
}

export const branchesOf = (remote: Project) =>
  remote.git('for-each-ref', '--format=%(refname:short)', 'refs/heads').split('\n');

/** The scores along a branch, the first commit's first. */
export const scoresOn = (remote: Project, branch: string) =>
  remote
    .git('rev-list', '--reverse', branch)
    .split('\n')
    .map((commit) => Number(remote.git('show', `${commit}:src/value`)));

/** An agent that notes each iteration that it begins, and in iteration `at` waits until it is let go. */
export function heldAgent(at: number) {
  const notes = new Project(tempFolder('notes')).write({ begun: '' });
  const wait = `[ $KAIZEN_ITERATION != ${at} ] || until [ -e ${notes.path('go')} ]; do sleep 0.05; done`;
  return {
    flags: ['--agent-command', `echo $KAIZEN_ITERATION >> ${notes.path('begun')}; ${wait}; ${LOWER}`],
    begun: () => notes.read('begun').split('\n').filter(Boolean).map(Number),
    letGo: () => writeFileSync(notes.path('go'), ''),
  };
}
