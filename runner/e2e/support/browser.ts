import type { Browser, BrowserContextOptions } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);

export async function launch(executablePath: string) {
  const { chromium } = await import('playwright-core');
  return chromium.launch({ executablePath, args: [...QUIET, '--no-first-run'] });
}

/** Opens a page. Its test fails if it throws, opens a dialog, shows data as markup, or asks another site for anything. */
export async function visit(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  // Without the server's policy, so that it cannot hide a fault in the pages.
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, bypassCSP: true, ...options });
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on('request', (request) => {
    const asked = new URL(request.url());
    if (asked.origin !== new URL(url).origin || asked.pathname.endsWith('/x')) faults.push(`a request for ${asked}`);
  });
  onTestFinished(async () => {
    const images = await page.locator('main img').count();
    await page.close();
    expect({ faults, images }).toEqual({ faults: [], images: 0 });
  });
  await page.goto(url);
  const region = (name: string) => page.getByRole('region', { name, exact: true });
  /** The cells of a table, row by row, without its heading. */
  const cells = (name: string) =>
    page
      .getByRole('table', { name, exact: true })
      .locator('tbody tr')
      .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));
  return { page, region, cells };
}

/** An expectation that may take a while to hold. */
export const soon = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 60_000, interval: 100 });
