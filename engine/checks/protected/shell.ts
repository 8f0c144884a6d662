/** One word of a shell text, or a sign that ends a command. */
const TOKEN = /(?:"[^"]*"|'[^']*'|[^\s"';&|()<>`])+|[;&|()`\n]/g;
const OWN_FOLDER = /\$\(dirname (?:-- )?"?\$\{?(?:0|BASH_SOURCE(?:\[0\])?)\}?"?\)|\$\{0%\/\*\}/g;
const REDIRECTION = /(?:\d?>>?|<)\s*(?:&\d|[^\s;&|()`"']+)/g;

/** The simple commands of a shell text, each as its words. `here` is the folder of the script that the text is from. */
export function simpleCommands(text: string, here = '.'): string[][] {
  const code = text
    .replace(/^\s*#.*$/gm, '')
    .replaceAll('\\\n', ' ')
    .replace(OWN_FOLDER, () => here)
    // A file redirected to standard input stays among the command's words. Output redirections are dropped.
    .replace(REDIRECTION, (found) => (found.startsWith('<') ? found : ''));
  const commands: string[][] = [[]];
  const substituted: string[][] = [];
  for (const [token] of code.matchAll(TOKEN)) {
    if (/^[;&|()`\n]$/.test(token)) commands.push([]);
    else commands.at(-1)?.push(token.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
    for (const [, inner, quoted] of token.startsWith("'") ? [] : token.matchAll(/\$\((.*)|`(.*)`/gs)) {
      substituted.push(...simpleCommands((inner ?? quoted ?? '').replace(/"$/, ''), here));
    }
  }
  return [...commands, ...substituted].filter((words) => words.length > 0);
}
