import { useEffect, useState } from 'preact/hooks';
import { type Address, pathOf } from '../data.js';
import { exported, stored } from './source.js';

export interface Route {
  address: Address;
  /** The iteration that is open on a run's page. */
  iteration?: number;
}

const pathNow = (): string => location.hash.slice(1) || exported?.home || '/';

/** Links and buttons stay among all projects, or within the one, unless they say otherwise. */
export const inScope = (address: Address): Address => ({ all: /^\/all(\/|$)/.test(pathNow()), ...address });

export const hrefOf = (address: Address, iteration?: number): string =>
  `#${pathOf(inScope(address))}${iteration === undefined ? '' : `/${iteration}`}`;

export const hasPage = (address: Address): boolean =>
  !exported || Object.hasOwn(exported.pages, pathOf(inScope(address)));

function read(): Route {
  const [, token, path = '/'] = /^#token=([\w-]+)(\/all)?$/.exec(location.hash) ?? [];
  if (token) {
    stored('token', token);
    // Removing the token from the address bar keeps it out of screenshots and bookmarks.
    history.replaceState(null, '', `#${path}`);
    document.dispatchEvent(new Event('kaizen-token'));
  }
  const [, kind, name = '', iteration] = pathNow()
    .replace(/^\/all/, '')
    .split('/');
  if (kind === 'fleet') return { address: { all: true, fleet: true } };
  if (!name || (kind !== 'run' && kind !== 'profile')) return { address: inScope({}) };
  try {
    return {
      address: inScope({ [kind]: decodeURIComponent(name) }),
      iteration: iteration ? Number(iteration) : undefined,
    };
  } catch {
    return { address: inScope({ [kind]: name }) };
  }
}

export function useRoute(): Route {
  const [route, setRoute] = useState(read);
  useEffect(() => {
    const update = () => setRoute(read());
    addEventListener('hashchange', update);
    update();
    return () => removeEventListener('hashchange', update);
  }, []);
  return route;
}
