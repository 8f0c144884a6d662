import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
  type YAMLError,
} from 'yaml';
import { type Finding, type Position, quoted, type Remark } from './diagnostics.js';

const MOST_ALIASES = 1000;
const DEEPEST = 64;
const QUOTE_IT = 'put the whole value in single quotes';
const ALIGN_IT = 'indent the keys of one mapping alike, with spaces, and write each as "key: value"';

const SYNTAX_FIXES: Partial<Record<YAMLError['code'], string>> = {
  BAD_DQ_ESCAPE: 'use single quotes, in which a backslash is an ordinary character',
  BAD_INDENT: `close any open bracket, and ${ALIGN_IT}`,
  BLOCK_AS_IMPLICIT_KEY: `if the value holds ": ", ${QUOTE_IT}; otherwise ${ALIGN_IT}`,
  MISSING_CHAR: `close any open quote or bracket, and ${ALIGN_IT}`,
  MULTILINE_IMPLICIT_KEY: ALIGN_IT,
  RESOURCE_EXHAUSTION: 'nest it less deeply',
  TAB_AS_INDENT: 'indent with spaces',
};

export interface YamlData {
  data: unknown;
  locate(finding: Pick<Finding, 'path' | 'at'>): Position;
}

/** Reads YAML that starts after `linesAbove` lines of its file. Scalars stay the text that was written. */
export function readYaml(source: string, linesAbove: number): { yaml?: YamlData; remarks: Remark[] } {
  const lineCounter = new LineCounter();
  // The library's own search for repeated keys is quadratic.
  const document = parseDocument(source, {
    lineCounter,
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
  const position = (offset: number): Position => {
    const { line, col } = lineCounter.linePos(offset);
    return { line: line + linesAbove, column: col };
  };
  const remarks: Remark[] = [];
  const refuse = (offset: number, message: string) => {
    const where = position(offset);
    // The first fault of a line causes the rest.
    if (remarks.at(-1)?.line !== where.line) remarks.push({ severity: 'error', ...where, message });
  };

  for (const { code, message, pos } of document.errors) {
    refuse(
      pos[0],
      `this is not valid YAML (${message.slice(0, 160)}); ${SYNTAX_FIXES[code] ?? `check the indentation, or ${QUOTE_IT}`}`,
    );
  }
  if (remarks.length > 0 || !inspect(document, refuse)) return { remarks };
  try {
    const data: unknown = document.toJS({ maxAliasCount: MOST_ALIASES + 1 });
    return { yaml: { data, locate: (finding) => position(offsetOf(document, finding)) }, remarks };
  } catch (error) {
    const tooMany = error instanceof ReferenceError;
    refuse(
      0,
      tooMany
        ? `YAML aliases expand more than ${MOST_ALIASES} times; write the values out`
        : 'a "<<" merges something that is not a mapping; give it an alias of one',
    );
    return { remarks };
  }
}

const startOf = (node: unknown): number | undefined => (isNode(node) ? node.range?.[0] : undefined);

/** Finds what YAML allows and a person did not mean. Returns whether the values can be read all the same. */
function inspect(document: Document, refuse: (offset: number, message: string) => void): boolean {
  const anchors = new Map<string, Node>();
  let aliases = 0;
  let readable = true;
  const fault = (node: Node, ancestors: readonly unknown[]): string | undefined => {
    if (ancestors.length > DEEPEST) return 'this is nested too deeply; flatten it';
    if (!isAlias(node)) {
      const tagged = node.tag && !/^tag:yaml.org,2002:(str|int|float|bool|null|map|seq)$/.test(node.tag);
      return tagged ? `YAML reads a leading "!" as a tag; ${QUOTE_IT}` : undefined;
    }
    const anchor = anchors.get(node.source);
    if (!anchor) return `YAML reads ${quoted(`*${node.source}`)} as an alias, and it has no anchor; ${QUOTE_IT}`;
    if (ancestors.includes(anchor)) return 'this alias contains itself; write the value out';
    return ++aliases > MOST_ALIASES
      ? `there are more than ${MOST_ALIASES} YAML aliases; write the values out`
      : undefined;
  };
  visit(document, {
    Node(_, node, ancestors) {
      if (!isAlias(node) && node.anchor) anchors.set(node.anchor, node);
      if (isScalar(node) && /^(number|boolean)$/.test(typeof node.value)) node.value = node.source;
      if (isMap(node))
        refuseRepeats(
          node.items.map(({ key }) => key),
          refuse,
        );
      const message = fault(node, ancestors);
      if (!message) return undefined;
      refuse(startOf(node) ?? 0, message);
      readable = false;
      return aliases > MOST_ALIASES ? visit.BREAK : visit.SKIP;
    },
  });
  return readable;
}

function refuseRepeats(keys: unknown[], refuse: (offset: number, message: string) => void): void {
  const seen = new Set<unknown>();
  for (const key of keys.filter(isScalar)) {
    if (seen.has(key.value)) refuse(startOf(key) ?? 0, `${quoted(String(key.value))} is given twice; remove one`);
    seen.add(key.value);
  }
}

/** Where a path leads, or as far as it goes: a missing key is reported at the mapping that lacks it. */
function offsetOf(document: Document, { path, at }: Pick<Finding, 'path' | 'at'>): number {
  let node: unknown = document.contents;
  let keyStart = startOf(node) ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    if (typeof step === 'number') {
      // A single item may stand for its list.
      if (isSeq(node)) node = node.items[step];
      keyStart = startOf(node) ?? keyStart;
    } else if (isMap(node)) {
      const pair = node.items.findLast(({ key }) => isScalar(key) && key.value === step);
      if (!pair) return keyStart;
      keyStart = startOf(pair.key) ?? keyStart;
      node = pair.value;
    }
  }
  const written = isScalar(node) && node.value !== null;
  return at === 'value' && written ? (startOf(node) ?? keyStart) : keyStart;
}
