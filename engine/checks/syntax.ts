import { parseAllDocuments } from 'yaml';
import { messageOf } from '../errors.js';
import { decodeText, oneLine } from '../system/text.js';
import type { FileChange, Veto } from '../workspace/change.js';
import type { Check } from './check.js';

const ALLOWS_COMMENTS = /(^|\/)([jt]sconfig[^/]*|\.eslintrc|devcontainer|\.vscode\/[^/]*)\.json$/;

/** Parsing takes over 100 times a YAML file's size in memory, and some 20 times a JSON file's. */
const MAX_BYTES = { yaml: 1024 * 1024, json: 16 * 1024 * 1024 };

const withoutComments = (text: string): string =>
  text
    .replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g, '$1')
    .replace(/("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])/g, '$1');

function syntaxError(path: string, bytes: Buffer): string | undefined {
  const isJson = /\.json$/i.test(path);
  if (bytes.length > MAX_BYTES[isJson ? 'json' : 'yaml']) return undefined;
  const text = decodeText(bytes);
  if (!isJson) return parseAllDocuments(text).flatMap(({ errors }) => errors)[0]?.message;
  try {
    JSON.parse(ALLOWS_COMMENTS.test(path) ? withoutComments(text) : text);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** A file that did not parse before, such as a template, is not held to it. */
function breaksSyntax({ path, before, after }: FileChange): Veto | undefined {
  const format = /\.(json|ya?ml)$/i.exec(path)?.[1]?.toUpperCase().replace('YML', 'YAML');
  const error = format && after && syntaxError(path, after);
  if (!error || (before && syntaxError(path, before))) return undefined;
  return { code: 'invalid_syntax', text: `${path} would not be valid ${format}: ${oneLine(error, 160)}` };
}

export const syntax: Check = {
  name: 'syntax',
  stage: 'proposed',
  run: ({ changes }) => changes.map(breaksSyntax).find(Boolean),
};
