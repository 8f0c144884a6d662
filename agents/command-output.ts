import { plain } from '../engine/system/text.js';

const MAX_RATIONALE = 20_000;
/** Models like to set the label or the whole line in Markdown. */
const TITLE = /^[\s#>*_`-]*title[*_`]*:[*_`]*\s*(.*\w.*)$/i;
/** A process improvement takes these from the rationale. */
const FIELD = /^(plan|review)( date)?:/i;

/** What agent programs print before they answer. The patterns are narrow, so none matches a commit subject. */
const BANNERS = [
  // Gemini CLI, and Qwen Code, which descends from it.
  /^Loaded cached (\w+ )?credentials\b/,
  /^(Data collection is disabled|YOLO mode is enabled|Loading extension:|Flushing log events|Hook registry initialized)/,
  /^(Both GOOGLE_API_KEY and GEMINI_API_KEY|Server '.*' supports \w+ updates|MCP STDERR|Attempt \d+ failed)/,
  // Codex.
  /^(\[[\dT:-]+\] )?(OpenAI Codex v\d|Reading (prompt|additional input) from stdin|(user|codex|thinking|exec)$)/,
  /^(workdir|model|provider|approval|sandbox|reasoning (effort|summaries)|session id|mcp startup): [^ ]+( \[.*| servers)?$/,
  // Aider.
  /^(Aider v\d|(Main |Weak |Editor )?[Mm]odel: .* (edit format|with)|(Weak model|Git repo|Repo-map): |Added .* to the chat)/,
  /^Warning: (Input is not a terminal|no stdin data)/,
  // Node, npm and loggers, which any of them may run on.
  /^(\(node:\d+\)|\(Use `node --trace|npm (warn|notice) |> \S+@\d|\[(dotenv\S*|DEBUG|INFO|WARN|STARTUP)\])/,
  /^[^\p{L}\p{N}]*$/u,
];

const isBanner = (line: string): boolean => BANNERS.some((banner) => banner.test(line.trim().slice(0, 300)));

const unwrapped = (text: string): string =>
  text
    .trim()
    .replace(/^(`|"|\*\*)((?:(?!\1).)*)\1$/, '$2')
    .replace(/^([^*]*)\*\*$/, '$1');

/** The last `TITLE:` line counts, since an agent may think aloud first; without one, the first line that is no banner. */
export function titleAndRationale(output: string): { title?: string; rationale: string } {
  const lines = plain(output).split('\n');
  const titles = lines.map((line) => (line.length < 1000 ? TITLE.exec(line)?.[1] : undefined));
  // A lower-case `title:` may come from a file that the agent prints, so it counts only on the first line.
  const labelled = titles.findLastIndex((title, at) => title && lines[at]?.includes('TITLE'));
  const first = lines.findIndex((line) => !isBanner(line));
  const at = labelled >= 0 ? labelled : first;
  if (at < 0) return { rationale: '' };
  const after = lines
    .slice(at + 1)
    .join('\n')
    .trim();
  // If text follows the title, that is the rationale, and the lines before the title are progress output.
  const before = lines.slice(first, at).filter((line) => !after || FIELD.test(line));
  const rationale = [...before, after].join('\n').trim();
  return { title: unwrapped(titles[at] ?? lines[at] ?? ''), rationale: rationale.slice(0, MAX_RATIONALE) };
}
