// The formats of `kaizen history --format` and kaizen_history. Each is loaded when it is asked for.
import type { HistoryView } from '../engine/trail/history/views.js';

/** `width` is the terminal's, where there is one. */
type Render = (view: HistoryView, width?: number) => string;

const FORMATS = {
  text: async () => (await import('../engine/trail/history/render.js')).asText,
  md: async () => (await import('../engine/trail/history/render.js')).asMarkdown,
  json: async () => (await import('../engine/trail/history/render.js')).asJson,
  csv: async () => (await import('../engine/trail/history/csv.js')).asCsv,
} satisfies Record<string, () => Promise<Render>>;

type TextFormat = keyof typeof FORMATS;

/** HTML is the dashboard as one file, which `exportHtml` in pages/ makes. */
export type HistoryFormat = TextFormat | 'html';
export const HISTORY_FORMATS = [...Object.keys(FORMATS), 'html'] as HistoryFormat[];

export async function renderHistory(view: HistoryView, format: TextFormat, width?: number): Promise<string> {
  const render: Render = await FORMATS[format]();
  return render(view, width);
}
