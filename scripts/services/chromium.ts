import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { installPackages } from './install.ts';
import type { Service } from './service.ts';

function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => join(folder, 'chromium')).find((path) => existsSync(path));
}

/** The browser of the page tests, which start it themselves. Nothing keeps running. */
export const chromium: Service = {
  name: 'chromium',
  async start() {
    if (!findChromium()) installPackages('chromium', 'fonts-liberation');
    const path = findChromium();
    if (!path) throw new Error('chromium was installed, but is not on the path');
    return { ETL_TEST_CHROMIUM: path };
  },
};
