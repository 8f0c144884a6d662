import { messageOf } from '../errors.js';

// Each of these returns the fix for a value that is unfit, and nothing for one that is fit.

export function nameFault(name: string): string | undefined {
  const fits = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]{0,63}$/u.test(name) && !/\.\.|\.$|\.lock$/i.test(name);
  if (fits) return undefined;
  return 'it names a folder and a git branch, so write up to 64 letters, digits, "-" and "_", such as parser-speed';
}

export function kpiNameFault(name: string): string | undefined {
  if (name in Object.prototype) return 'that word is reserved, so choose another';
  return /^[^=\p{Cc}]{1,200}$/u.test(name) ? undefined : 'write one short line without "=", such as parse_ms';
}

export function patternFault(pattern: string): string | undefined {
  try {
    new RegExp(pattern);
  } catch (error) {
    return `mend the JavaScript regular expression (${messageOf(error).split(': ').at(-1)?.toLowerCase()})`;
  }
  // The empty alternative always matches, and a match has one entry for each group.
  const groups = (new RegExp(`|${pattern}`).exec('')?.length ?? 1) - 1;
  return groups > 0 ? undefined : "it captures nothing, so put the number in parentheses, as in 'took ([\\d.]+)'";
}

export function pathFault(path: string): string | undefined {
  if (/\p{Cc}/u.test(path)) return 'write each path on its own, as an item of a list';
  if (path.startsWith('!')) return 'a path cannot be negated, so list what must not change under "immutable"';
  const leaves = /^(\/|~(\/|$)|[a-z]:\/)|(^|[/{,])\.\.([/},]|$)/i.test(path);
  return leaves ? "that leaves the project, so write a path from the project's root, such as src/**" : undefined;
}
