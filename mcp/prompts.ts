import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { field } from './tool.js';

const said = (text: string) => ({ messages: [{ role: 'user' as const, content: { type: 'text' as const, text } }] });

/** Clients send an empty text for an argument that was left blank. */
const given = (args: Record<string, string | undefined>): string =>
  JSON.stringify(args, (_key, value) => value || undefined);

/** For clients without the skills. */
export function addPrompts(server: McpServer): void {
  const profile = field.text('A profile, such as code-refactoring');
  server.registerPrompt(
    'run',
    {
      description: 'Improve the project with a kaizen run',
      argsSchema: {
        profile,
        scope: field.text('The files that may change, as a glob or folder'),
        budget: field.text('The most iterations'),
        autonomy: field.text('supervised, autonomous or hybrid(N)'),
      },
    },
    (args) =>
      said(
        `Improve this project with kaizen. Call kaizen_start ${given(args)}, then do what each reply's "next" says until the status is "done". Edit no file yourself, leave the questions for a person to me, and merge only if I ask.`,
      ),
  );
  server.registerPrompt(
    'history',
    { description: 'Show what kaizen runs have achieved', argsSchema: { profile, run: field.text("One run's id") } },
    (args) =>
      said(
        `Call kaizen_history ${given(args)} and show me the result with its figures unchanged. Then say briefly what stands out.`,
      ),
  );
}
