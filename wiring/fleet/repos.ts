// The repositories of a batch, as people list them.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { explain, KaizenError } from '../../engine/errors.js';
import { isGitUrl, namesOf } from './urls.js';

const MAX_SHOWN = 5;

/** A worker does not know this folder, so a relative path is made whole. */
function urlOf(typed: string, cwd: string): string {
  const url = !isGitUrl(typed) && typed && existsSync(resolve(cwd, typed)) ? resolve(cwd, typed) : typed;
  namesOf(url);
  return url;
}

/** One URL a line. Empty lines and `#` comments are skipped, and so are the quotes and commas that a spreadsheet adds. */
function listedIn(file: { name: string; text: string }, cwd: string): string[] {
  const problems: KaizenError[] = [];
  const urls = file.text.split(/\r*\n|\r/).flatMap((line, index) => {
    const typed = line.replace(/(^|\s)#.*/, '').replace(/^[\s"'\u200b]+|[\s"',;\u200b]+$/g, '');
    try {
      return typed ? urlOf(typed, cwd) : [];
    } catch (thrown) {
      const { message, fix } = explain(thrown);
      problems.push(new KaizenError('usage', `${file.name}:${index + 1}: ${message}`, fix));
      return [];
    }
  });
  if (problems.length === 0) return urls;
  const more = problems.length > MAX_SHOWN ? [`and ${problems.length - MAX_SHOWN} more`] : [];
  throw new KaizenError(
    'usage',
    [...problems.slice(0, MAX_SHOWN).map(({ message }) => message), ...more].join('\n'),
    problems[0]?.fix,
  );
}

/** Each repository once, however it is spelled. */
export function reposFrom(
  named: readonly string[],
  file: { name: string; text: string } | undefined,
  cwd: string,
): string[] {
  const repos = new Map<string, string>();
  for (const url of [...named.map((each) => urlOf(each.trim(), cwd)), ...(file ? listedIn(file, cwd) : [])]) {
    const name = namesOf(url).join('/');
    if (!repos.has(name)) repos.set(name, url);
  }
  if (repos.size > 0) return [...repos.values()];
  throw new KaizenError(
    'usage',
    file ? `${file.name} lists no repository` : 'no repository was named',
    'Add --repo URL, or --repos FILE with one URL a line.',
  );
}
