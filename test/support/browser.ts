import { type Browser, chromium } from 'playwright-core';
import { findProgram } from '../../tools/cluster/host.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** The machine's own Chromium, headless. Guard its tests with `needs('chromium')`. */
export function openBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: findProgram('chromium'), args: QUIET });
}
