// What the command line starts. Each part is loaded when it is called, so that neither waits for the other's libraries.

/** Serves MCP on stdio until the client leaves. `home` is the project of a call that names none. */
export const serve = async (home: string): Promise<void> => (await import('./server.js')).serve(home);

/** Adds kaizen to a project's Claude Code. Returns what became of each file, and the settings for other clients. */
export async function initProject(project: string, force: boolean) {
  const { install, otherClients } = await import('./init.js');
  return { files: install(project, force), clients: otherClients(project) };
}
