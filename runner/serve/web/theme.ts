import { createContext } from 'preact';
import { useEffect, useState } from 'preact/hooks';

const KEY = 'etl-theme';
const prefersDark = matchMedia('(prefers-color-scheme: dark)');

export const IsDark = createContext(false);

/** Some browsers refuse storage to a page that is opened from a file. */
function stored<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** Follows the system until the reader chooses the other theme. */
export function useTheme(): [isDark: boolean, toggle: () => void] {
  const [choice, setChoice] = useState(() => stored((storage) => storage.getItem(KEY)));
  const [isSystemDark, setSystemDark] = useState(prefersDark.matches);
  useEffect(() => prefersDark.addEventListener('change', ({ matches }) => setSystemDark(matches)), []);
  const isDark = choice ? choice === 'dark' : isSystemDark;
  document.documentElement.style.colorScheme = isDark ? 'dark' : 'light';
  const toggle = (): void => {
    const next = isDark === isSystemDark ? (isDark ? 'light' : 'dark') : null;
    stored((storage) => (next ? storage.setItem(KEY, next) : storage.removeItem(KEY)));
    setChoice(next);
  };
  return [isDark, toggle];
}
