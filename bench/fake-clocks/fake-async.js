/* global Zone */
import 'zone.js/node';
import 'zone.js/plugins/proxy';
import 'zone.js/plugins/fake-async-test';
import { advanceTime } from 'ws-double';
import { report, SAMPLES, startHour } from './hour.js';

const { fakeAsync } = Zone[Zone.__symbol__('fakeAsyncTest')];

const timeHour = fakeAsync(() => {
  const hour = startHour();
  advanceTime(hour.milliseconds);
  return hour.finish();
});

const samples = Array.from({ length: SAMPLES }, () =>
  Zone.current.fork(new Zone.ProxyZoneSpec()).run(timeHour),
);
report('fakeAsync', 'advanceTime', samples);
