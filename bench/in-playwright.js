import { Project, ROOT, toolPath } from '../spec/package/project.js';
import { mapValues, median } from './timing.js';

export function compareInPlaywright() {
  const output = new Project(ROOT).run(
    toolPath('playwright'),
    'test',
    '--config=bench/playwright/playwright.config.js',
  );
  const samples = Array.from(output.matchAll(/sample (.*)/g), ([, json]) => JSON.parse(json));
  const medianOf = (job, name) =>
    median(samples.filter(([each]) => each === name).flatMap(([, times]) => times[job] ?? []));
  return mapValues(samples[0][1], (_, job) => ({
    ours: medianOf(job, 'ws-double'),
    theirs: medianOf(job, 'routeWebSocket'),
  }));
}
