// A real Gitea on loopback, with one user.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { type Project, until } from '../support/project.js';

const NOBODY = 65534;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function startGitea() {
  // Gitea is not to run as root, and the user who stands in cannot enter the tests' own folders.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const [folder, port] = [mkdtempSync('/tmp/kaizen-test-gitea-'), await freePort()];
  const program = join(folder, 'gitea');
  copyFileSync(execFileSync('sh', ['-c', 'command -v gitea'], { encoding: 'utf8' }).trim(), program);
  const url = `http://127.0.0.1:${port}`;
  const config = join(folder, 'app.ini');
  const sections = {
    server: { HTTP_ADDR: '127.0.0.1', HTTP_PORT: port, ROOT_URL: url, DISABLE_SSH: true, OFFLINE_MODE: true },
    database: { DB_TYPE: 'sqlite3', PATH: join(folder, 'gitea.db'), SQLITE_JOURNAL_MODE: 'WAL' },
    security: { INSTALL_LOCK: true },
    log: { LEVEL: 'Error' },
    cron: { ENABLED: false },
    'cron.update_checker': { ENABLED: false },
  };
  const lines = Object.entries(sections).flatMap(([name, keys]) => [
    `[${name}]`,
    ...Object.entries(keys).map((pair) => pair.join(' = ')),
  ]);
  writeFileSync(config, [`WORK_PATH = ${folder}`, ...lines, ''].join('\n'));
  if (user.uid) for (const path of [folder, config]) chownSync(path, NOBODY, NOBODY);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH, HOME: folder } };
  const run = (line: string) =>
    execFileSync(program, ['-c', config, ...line.split(' ')], { ...options, encoding: 'utf8' });
  run('migrate');
  run(
    'admin user create --username team --password not-a-secret-1 --email team@example.com --must-change-password=false',
  );
  const token = run('admin user generate-access-token --username team --scopes all --raw').trim();
  const server = spawn(program, ['-c', config, 'web'], { ...options, stdio: 'ignore' });
  await until(() => server.exitCode !== null || fetch(`${url}/api/healthz`).catch(() => false));

  async function api(route: string, body?: object) {
    const [method, path] = route.split(' ');
    const headers = { authorization: `token ${token}`, 'content-type': 'application/json' };
    const response = await fetch(`${url}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`${route}: ${response.status} ${text}`);
    return /json/.test(response.headers.get('content-type') ?? '') ? JSON.parse(text) : text;
  }

  /** Makes the project a private repository there. Its `origin` has no password; `withLogin` is a colleague's URL. */
  async function host(project: Project, name: string) {
    await api('POST /user/repos', { name, private: true, default_branch: 'main' });
    const withLogin = `${url.replace('//', `//team:${token}@`)}/team/${name}.git`;
    project.git('remote', 'add', 'origin', `${url}/team/${name}.git`);
    project.git('push', '-q', withLogin, 'main');
    project.env = { ...project.env, GITEA_TOKEN: token };
    const repo = (route: string, body?: object) => api(route.replace(' ', ` /repos/team/${name}`), body);
    await until(async () => !(await repo('GET ')).empty);
    /** Gitea works out in the background whether a request merges. */
    const merge = (number: number, how: string) =>
      until(() =>
        repo(`POST /pulls/${number}/merge`, { Do: how }).then(
          () => true,
          (error) => (/ 405 /.test(error.message) ? false : Promise.reject(error)),
        ),
      );
    return { withLogin, repo, merge };
  }

  async function stop() {
    if (server.kill('SIGKILL')) await once(server, 'exit');
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
  return { token, host, stop };
}
