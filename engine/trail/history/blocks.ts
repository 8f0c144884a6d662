// The parts that the terminal and Markdown show a view in.

export interface Item {
  text: string;
  details?: string[];
  commands?: string[];
}

export type Block = { heading?: string } & ({ table: string[][] } | { items: Item[] } | { lines: string[] });
