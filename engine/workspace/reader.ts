/** Read-only access for agents. Paths are relative to the workspace; `references/…` are the profile's. */
export interface Reader {
  /** The same content as real folders, the workspace first, for agents that bring their own file tools. */
  folders: readonly string[];
  /** Absolute paths inside those folders that such agents must be denied. */
  hidden: readonly string[];
  /** Each returns bounded text for a model, and throws a KaizenError for a path that is missing or out of bounds. */
  read(path: string, range?: { offset?: number; limit?: number }): Promise<string>;
  search(pattern: string, glob?: string): Promise<string>;
  list(glob?: string): Promise<string>;
}
