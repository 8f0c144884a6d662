import { useEffect, useState } from 'preact/hooks';
import { type Address, pathOf } from '../data.js';
import { exported, stored } from './source.js';

export interface Route {
  address: Address;
  /** The iteration that is open on a run's page. */
  iteration?: number;
}

export const hrefOf = (address: Address, iteration?: number): string =>
  `#${pathOf(address)}${iteration === undefined ? '' : `/${iteration}`}`;

function read(): Route {
  const token = /^#token=([\w-]+)$/.exec(location.hash)?.[1];
  if (token) {
    stored('token', token);
    // Removing the token from the address bar keeps it out of screenshots and bookmarks.
    history.replaceState(null, '', '#/');
  }
  const [, kind, name = '', iteration] = (location.hash.slice(1) || exported?.home || '/').split('/');
  if (!name || (kind !== 'run' && kind !== 'profile')) return { address: {} };
  try {
    return { address: { [kind]: decodeURIComponent(name) }, iteration: iteration ? Number(iteration) : undefined };
  } catch {
    return { address: { [kind]: name } };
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
