// An hour of a 25 second heartbeat, which a server answers. Each of this folder's programs times it.
import { install, uninstall } from 'ws-double';
import { LoginClient, serveLogin } from '../../spec/support/login-client.js';
import { check, median } from '../timing.js';

const HOUR_MS = 3_600_000;
const HEARTBEATS = 144;
export const SAMPLES = 9;

// Read before any clock is faked.
const realPerformance = process.getBuiltinModule('node:perf_hooks').performance;
const realNow = Object.getPrototypeOf(realPerformance).now.bind(realPerformance);

/** Starts the client. The caller moves the clock by `milliseconds`, and `finish()` returns how long that took. */
export function startHour() {
  install();
  serveLogin();
  const client = new LoginClient();
  const start = realNow();
  return {
    milliseconds: HOUR_MS,
    finish() {
      const elapsed = realNow() - start;
      uninstall();
      check('Heartbeats answered', client.pongs, HEARTBEATS);
      return elapsed;
    },
  };
}

export function report(clock, call, samples) {
  process.stdout.write(`\nhour ${JSON.stringify({ clock, call, ms: median(samples) })}\n`);
}

/** `clock` has `start()` and `stop()`, and `calls` has the ways to move it, by name. */
export async function timeCalls(clockName, clock, calls) {
  for (const [callName, move] of Object.entries(calls)) {
    const samples = [];
    for (let count = 0; count < SAMPLES; count++) {
      clock.start();
      const hour = startHour();
      await move(hour.milliseconds);
      samples.push(hour.finish());
      clock.stop();
    }
    report(clockName, callName, samples);
  }
}
