import { realServer } from '../conformance/servers.js';

/** What karma.conf.js passes: the hosts of its servers, and the fuzzer's settings. */
export const settings = globalThis.__karma__.config.settings;

export const isFirefox = navigator.userAgent.includes('Firefox');

/** A window that neither the fake nor the forwarder has touched. */
export async function openFrame() {
  const frame = document.createElement('iframe');
  frame.src = '/base/spec/support/blank.html';
  await new Promise((resolve) =>
    document.body.appendChild(frame).addEventListener('load', resolve),
  );
  return frame.contentWindow;
}

let nativeRealm;

export async function nativeSetting() {
  nativeRealm ??= await openFrame();
  return { realm: nativeRealm, host: settings.wireHost, createServer: realServer };
}
