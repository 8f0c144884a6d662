import { type McpServer, ResourceTemplate } from '@modelcontextprotocol/sdk/server/mcp.js';
import { ErrorCode, McpError } from '@modelcontextprotocol/sdk/types.js';
import { KaizenError } from '../engine/errors.js';

const COLLECTIONS = [
  {
    collection: 'runs',
    key: 'run_id',
    mimeType: 'application/json',
    description: "A run's summary: KPIs, kept changes and verdict",
  },
  {
    collection: 'profiles',
    key: 'name',
    mimeType: 'text/markdown',
    description: 'A profile: its KPIs, scope and guidance',
  },
] as const;

/** The runs and profiles of the default project. */
export function addResources(server: McpServer, home: string): void {
  for (const { collection, key, ...about } of COLLECTIONS) {
    const load = async () =>
      (await (collection === 'runs' ? import('./handlers/runs.js') : import('./handlers/profiles.js'))).resources;
    const entries = async () => (await load()).list(home);
    const template = new ResourceTemplate(`kaizen://${collection}/{${key}}`, {
      list: async () => ({
        resources: (await entries()).map((entry) => ({
          ...entry,
          uri: `kaizen://${collection}/${encodeURIComponent(entry.name)}`,
        })),
      }),
      complete: {
        [key]: async (typed) => (await entries()).map(({ name }) => name).filter((name) => name.includes(typed)),
      },
    });
    server.registerResource(collection, template, about, async (uri, variables) => {
      try {
        const text = (await load()).read(home, decodeURIComponent(String(variables[key])));
        return { contents: [{ uri: uri.href, mimeType: about.mimeType, text }] };
      } catch (error) {
        if (!(error instanceof KaizenError)) throw error;
        throw new McpError(ErrorCode.InvalidParams, (await import('./wording.js')).errorText(error));
      }
    });
  }
}
