// Bundles the dashboard's page into dist/pages/page.{js,css}, with the licences of the libraries in it.
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

function licenceOf(name) {
  const folder = join(root, 'node_modules', name);
  const file = readdirSync(folder).find((each) => /^licen[sc]e/i.test(each));
  return `${name}\n\n${readFileSync(join(folder, file), 'utf8').replace(/\r|\*\/|</g, '')}`;
}

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { page: 'pages/browser/main.tsx' },
  outdir: 'dist/pages',
  bundle: true,
  minify: true,
  target: 'es2022',
  metafile: true,
  logLevel: 'warning',
});

const inputs = Object.keys(metafile.outputs['dist/pages/page.js'].inputs);
const libraries = new Set(inputs.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
appendFileSync(join(root, 'dist/pages/page.js'), `/*\n${[...libraries].map(licenceOf).join('\n')}*/\n`);
