// Shows what agents wrote. Markdown gives it shape, but links, images and HTML stay the text that they were written as.
import { lexer, type MarkedToken, type Token } from 'marked';
import type { ComponentChildren } from 'preact';
import { useMemo } from 'preact/hooks';
import { Table } from './parts.js';

const PREAMBLE = /^(index |new file|deleted file|old mode|new mode|--- |\+\+\+ )/;

export function Diff({ text }: { text: string }) {
  // Within a hunk, a removed `-- x` looks like a file's header.
  let isInHunk = false;
  const kindOf = (line: string) => {
    if (line.startsWith('diff ')) isInHunk = false;
    if (line.startsWith('@@')) isInHunk = true;
    if (!isInHunk) return PREAMBLE.test(line) ? 'meta' : line.startsWith('diff ') ? 'file' : 'note';
    return { '+': 'added', '-': 'removed', '@': 'hunk', '\\': 'note' }[line.charAt(0)];
  };
  const lines = text.trimEnd().split('\n');
  // The box scrolls, and so may show only the first of them.
  const files = lines.flatMap((line) => /^diff --git "?a\/(.*?)"? "?b\//.exec(line)?.[1] ?? []);
  return (
    <>
      {files.length > 1 && (
        <p class="muted">
          {files.length} files: {files.join(', ')}
        </p>
      )}
      <pre class="diff">
        <code>
          {lines.map((line, index) => (
            <span key={index} class={kindOf(line)}>{`${line}\n`}</span>
          ))}
        </code>
      </pre>
    </>
  );
}

/** Stars within a word or a path are a glob or a power, and underscores a name such as __init__.py. */
const isEmphasis = ({ raw }: Token, before?: Token, after?: Token): boolean =>
  /^\*\*[^/*].*(?<![/*])\*\*$/s.test(raw) &&
  /(^|[\s("])$/.test(before?.raw ?? '') &&
  /^($|[\s)",;:!?]|\.(?!\w))/.test(after?.raw ?? '');

function shape(token: MarkedToken): ComponentChildren {
  switch (token.type) {
    case 'space':
      return null;
    case 'heading':
      return <h4>{shapes(token.tokens)}</h4>;
    case 'paragraph':
    case 'blockquote':
      return <div class={token.type}>{shapes(token.tokens)}</div>;
    case 'list': {
      const items = token.items.map((item, index) => <li key={index}>{shapes(item.tokens)}</li>);
      return token.ordered ? <ol start={Number(token.start)}>{items}</ol> : <ul>{items}</ul>;
    }
    case 'table': {
      const rows = token.rows.map((row) => row.map((cell) => shapes(cell.tokens)));
      return <Table head={token.header.map(({ text }) => text)} rows={rows} />;
    }
    case 'code':
      return token.lang === 'diff' ? <Diff text={token.text} /> : <pre>{token.text}</pre>;
    case 'codespan':
      return <code>{token.text}</code>;
    case 'strong':
      return <b>{shapes(token.tokens)}</b>;
    case 'text':
      return token.tokens ? shapes(token.tokens) : token.raw;
    default:
      return token.raw;
  }
}

const shapes = (tokens: Token[]): ComponentChildren =>
  tokens.map((token, at) =>
    token.type === 'strong' && !isEmphasis(token, tokens[at - 1], tokens[at + 1])
      ? token.raw
      : shape(token as MarkedToken),
  );

function shaped(text: string): ComponentChildren {
  try {
    const tokens = lexer(text);
    return shapes(tokens[0]?.type === 'heading' && tokens[0].depth === 1 ? tokens.slice(1) : tokens);
  } catch {
    return <pre>{text}</pre>;
  }
}

/** A page of the trail, without its title. */
export const Prose = ({ text }: { text: string }) => <div class="prose">{useMemo(() => shaped(text), [text])}</div>;
