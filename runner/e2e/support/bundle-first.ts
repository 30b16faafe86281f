import { execFileSync } from 'node:child_process';

/** Tests that start the real program must find the bundle of the current source. */
export default function bundleFirst() {
  execFileSync(process.execPath, ['scripts/bundle.js'], { stdio: 'inherit' });
}
