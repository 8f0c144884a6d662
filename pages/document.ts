import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { KaizenError } from '../engine/errors.js';
import { readText } from '../engine/system/files.js';
import { packageRoot } from '../engine/system/package.js';
import type { Export } from './data.js';

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'%3E%3Crect width='24' height='24' rx='6' fill='%2313795b'/%3E%3Cpath d='M5 17h5v-5h4V7h5' fill='none' stroke='white' stroke-width='2.4'/%3E%3C/svg%3E";

function asset(name: string): string {
  const text = readText(join(packageRoot, 'dist/pages', name));
  if (text) return text;
  throw new KaizenError('system', `the dashboard's ${name} was not built`, `Run \`npm run build\` in ${packageRoot}.`);
}

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The one page, with its script and styles inside. Its policy lets nothing else run or load. */
export function documentOf(exported?: Export): string {
  // These would change where the script element ends. They occur only in strings and regular expressions.
  const script = asset('page.js').replace(/<(?=!--|\/script)/gi, '\\x3c');
  const style = asset('page.css');
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    `connect-src ${exported ? "'none'" : "'self'"}`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  // Without a `<`, no text can end the element that holds it.
  const data = JSON.stringify(exported ?? null).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<title>Kaizen</title>
<link rel="icon" href="${ICON}">
<style>${style}</style>
</head>
<body>
<noscript>This page needs JavaScript. <code>kaizen history --format md</code> gives the same as text.</noscript>
<script id="export" type="application/json">${data}</script>
<script>${script}</script>
</body>
</html>`;
}
