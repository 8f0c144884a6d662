import { has, jsonLines, type Replacement, type Reported, type Tool, without } from './tool.js';

interface Span {
  file_name: string;
  is_primary: boolean;
  line_start: number;
  line_end: number;
  column_start: number;
  column_end: number;
  suggested_replacement: string | null;
  suggestion_applicability: string | null;
}

interface Diagnostic {
  message: string;
  level: string;
  code: { code: string } | null;
  spans: Span[];
  children: Diagnostic[];
}

/** Rust counts columns in characters, of which some take two places in a string. */
function offsetOf(text: string, line: number, column: number): number {
  const lines = text.split('\n', line);
  const own = [...(lines.pop() ?? '')].slice(0, column - 1).join('');
  return lines.reduce((offset, above) => offset + above.length + 1, own.length);
}

const replacementOf = (span: Span, text: string): Replacement => ({
  start: offsetOf(text, span.line_start, span.column_start),
  end: offsetOf(text, span.line_end, span.column_end),
  text: span.suggested_replacement ?? '',
});

function findingOf({ message, code, spans, children }: Diagnostic): Reported[] {
  const at = spans.find(({ is_primary }) => is_primary);
  if (!at || !code) return [];
  const isSafe = (span: Span) =>
    span.suggestion_applicability === 'MachineApplicable' && span.file_name === at.file_name;
  // Further suggestions are other ways to the same end.
  const fix = children.find((child) => child.spans.length > 0 && child.spans.every(isSafe))?.spans;
  const edits = fix && ((text: string) => fix.map((span) => replacementOf(span, text)));
  return [{ path: at.file_name, line: at.line_start, rule: code.code, message, mayFix: Boolean(fix), edits }];
}

export const clippy: Tool = {
  name: 'cargo',
  kpi: 'lint_findings',
  program: String.raw`cargo\s+(?:\+\S+\s+)?clippy`,
  sources: /\.rs$/,
  find: (project) => (has(project, 'Cargo.toml') ? 'cargo clippy --workspace' : undefined),
  reporting(command) {
    const plain = without(command, '--fix|--allow-(?:dirty|staged|no-vcs)', '--message-format');
    const [, ofCargo, ofClippy = ''] = /^(.*?)(?:\s--(\s.*)?)?$/s.exec(plain) ?? [];
    // A lint that is denied would end the build before the other crates are checked.
    return `${ofCargo} --message-format=json --${ofClippy} --cap-lints=warn`;
  },
  read(output) {
    const lines = jsonLines<{ message?: Diagnostic; success?: boolean }>(output);
    // A file that is built as a library and as a test is reported twice.
    const keyOf = ({ code, spans }: Diagnostic) => JSON.stringify([code?.code, spans]);
    const messages = [
      ...new Map(lines.flatMap(({ message }) => (message ? [[keyOf(message), message]] : []))).values(),
    ];
    const broken = messages.find(({ level }) => level === 'error')?.message ?? 'the build failed';
    return { findings: messages.flatMap(findingOf), error: lines.some(({ success }) => success) ? undefined : broken };
  },
};
