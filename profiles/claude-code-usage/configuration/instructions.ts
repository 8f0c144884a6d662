import { posix } from 'node:path';
import { importsOf, type Section, saysSomething, sectionsOf, substance } from './markdown.js';
import type { ReadFile } from './settings.js';

export const INSTRUCTION_FILES = ['CLAUDE.md', '.claude/CLAUDE.md'];
const MAX_FILES = 20;

/** A heading counts for one topic only: the first here that it matches. */
const HEADINGS = {
  tool_conventions: /\btool(s|ing)?\b(?! (overview|description))|\bsearch(ing)?\b/i,
  layout:
    /\b(layout|structure|architecture|organi[sz]ation|director(y|ies)|folders?|(key|important) files|(repo(sitory)?|code(base)?|project) map|where things)\b/i,
  workflow:
    /\b(workflows?|commands?|build(ing)?|test(s|ing)?|develop(ment|ing)|scripts|running|set ?up|getting started|quick ?start|contributing)\b/i,
  overview: /\b(overview|about|purpose|introduction|summary|description|context|what (this|it|is))\b|^(the )?project$/i,
};

export type Topic = keyof typeof HEADINGS;
const TOPICS = Object.keys(HEADINGS) as Topic[];

export const topicOf = ({ heading }: Section): Topic | undefined =>
  TOPICS.find((topic) => HEADINGS[topic].test(heading));

/** Prose under the title is an overview, unless it gives orders. */
const introduces = (body: string): boolean =>
  substance(body)
    .split('\n')
    .filter(
      (line) => !/^\s*([-*+@|[!<]|\d+\.|(always|never|use|do|don't|run|prefer|avoid|see|read|important)\b)/i.test(line),
    )
    .some((line) => line.trim().split(/\s+/).length >= 4 || line.trim().length >= 40);

/** The text under each topic of one file, with that of its subsections. */
function topicsIn(text: string): [Topic, string][] {
  const sections = sectionsOf(text);
  const hasTitle = sections[1]?.level === 1 && sections.filter(({ level }) => level === 1).length === 1;
  const above: { level: number; topic: Topic | undefined }[] = [];
  return sections.flatMap((section, index): [Topic, string][] => {
    const { level, body } = section;
    // A title is the project's name, whatever words are in it.
    const isTitle = index === 1 && hasTitle && (sections.length > 2 || !topicOf(section));
    if (index === 0 || isTitle) return introduces(body) ? [['overview', body]] : [];
    while ((above.at(-1)?.level ?? 0) >= level) above.pop();
    const topic = topicOf(section) ?? above.at(-1)?.topic;
    above.push({ level, topic });
    return topic ? [[topic, body]] : [];
  });
}

/** CLAUDE.md in both its places, and the project's files that they import. */
function textsOf(read: ReadFile): string[] {
  const paths = new Set(INSTRUCTION_FILES);
  const texts: string[] = [];
  for (const path of paths) {
    const text = read(path);
    if (text === undefined) continue;
    texts.push(text);
    for (const name of importsOf(text)) {
      const target = posix.join(posix.dirname(path), name);
      if (paths.size < MAX_FILES && !/^[~/]/.test(name) && !target.startsWith('..')) paths.add(target);
    }
  }
  return texts;
}

export const hasContent = (text: string): boolean => sectionsOf(text).some(({ body }) => saysSomething(body));

export interface Instructions {
  exist: boolean;
  /** Only the topics that have something to say. */
  topics: Map<Topic, string>;
}

export function readInstructions(read: ReadFile): Instructions {
  const texts = textsOf(read);
  const topics = new Map<Topic, string>();
  for (const [topic, body] of texts.flatMap(topicsIn)) {
    if (saysSomething(body)) topics.set(topic, (topics.get(topic) ?? '') + body);
  }
  return { exist: texts.some(hasContent), topics };
}
