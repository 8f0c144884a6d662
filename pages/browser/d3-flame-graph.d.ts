// The package has no types. These are the parts that the page uses.
declare module 'd3-flame-graph' {
  import type { Selection } from 'd3-selection';

  interface Node<Data> {
    data: Data;
  }

  interface Chart<Data> {
    (selection: Selection<HTMLDivElement, Data, null, undefined>): void;
    width(pixels: number): this;
    cellHeight(pixels: number): this;
    minFrameSize(pixels: number): this;
    transitionDuration(ms: number): this;
    inverted(isTopDown: boolean): this;
    sort(byName: boolean): this;
    label(describe: (node: Node<Data>) => string): this;
    setColorMapper(colour: (node: Node<Data>) => string): this;
    onClick(handle: (node: Node<Data>) => void): this;
    onHover(handle: (node: Node<Data>) => void): this;
  }

  export default function flamegraph<Data>(): Chart<Data>;
}
