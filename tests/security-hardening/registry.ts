// A registry on loopback with one package, `leaky`, whose version 1.0.0 has an advisory.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { makeProject } from '../support/project.js';

const ADVISORY = {
  id: 1,
  url: 'https://example.com/GHSA-test',
  title: 'Leaks',
  severity: 'critical',
  vulnerable_versions: '<1.0.1',
};

function tarball(version: string) {
  const files = { 'package/package.json': JSON.stringify({ name: 'leaky', version }), 'package/index.js': '' };
  return execFileSync('tar', ['czf', '-', 'package'], { cwd: makeProject(files, { git: false }).root });
}

export async function startRegistry() {
  const tarballs = new Map(['1.0.0', '1.0.1'].map((version) => [version, tarball(version)]));
  const state = { isDown: false };
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const send = (value: unknown) => response.setHeader('content-type', 'application/json').end(JSON.stringify(value));
    const packed = tarballs.get(/leaky-(.*)\.tgz$/.exec(request.url ?? '')?.[1] ?? '');
    if (state.isDown) response.writeHead(503).end();
    else if (packed) response.end(packed);
    else if (request.url === '/leaky') send({ name: 'leaky', 'dist-tags': { latest: '1.0.1' }, versions: versions() });
    else if (!request.url?.endsWith('/advisories/bulk')) response.writeHead(404).end();
    else send(JSON.parse(String(gunzipSync(body))).leaky?.includes('1.0.0') ? { leaky: [ADVISORY] } : {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const versions = () =>
    Object.fromEntries(
      [...tarballs].map(([version, bytes]) => {
        const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
        return [
          version,
          { name: 'leaky', version, dist: { integrity, tarball: `${url}/leaky/-/leaky-${version}.tgz` } },
        ];
      }),
    );
  // With no settings of the machine's, npm knows no other registry and no proxy.
  const env = { npm_config_registry: url, npm_config_globalconfig: '/dev/null', npm_config_fetch_retries: '0' };
  return { env, state, stop: () => server.close().closeAllConnections() };
}
