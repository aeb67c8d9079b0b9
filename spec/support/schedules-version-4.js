// Samples of the stored format, each with what it means in the scenario of exploring-instances.spec.js.
// Users keep such schedules in their tests, so change none of these.
const SOCKET = 'connection 2 (wss://example.test/chat)';
const SERVER = "the server for 'https://example.test'";

export const VERSION_4 = {
  'offline:d2@50ms#1': "at 0.05 s, the device 'phone' went offline for 30 s",
  'hidden=1800000:d3@100ms#1':
    "at 0.1 s, the device 'laptop' had its page hidden for 1800 s, which throttles the timers",
  'sleep=20000:d3@0ms#2': "at 0 s, the device 'laptop' went to sleep for 20 s",
  'sleep-paused:d2@0ms#1':
    "at 0 s, the device 'phone' went to sleep for 180 s, with its timers paused",
  'sleep-paused=1800000:d2@0ms#1':
    "at 0 s, the device 'phone' went to sleep for 1800 s, with its timers paused",
  'skew=ahead:d2@0ms#s1': "at 0 s, the device 'phone' had its clock 300 s ahead",
  'skew=behind:d3@0ms#s1': "at 0 s, the device 'laptop' had its clock 300 s behind",
  'idle:n1@0ms#1': 'at 0 s, a proxy began to drop each socket that is idle for 60 s',
  'drop:c2@50ms#t1': `at 0.05 s, ${SOCKET} was dropped`,
  'close=1001:c2@50ms#t1': `at 0.05 s, ${SOCKET} was closed by the server with 1001`,
  'crash:s1@50ms#1': `at 0.05 s, instance 1 of ${SERVER} crashed, to start again 5 s later`,
  'crash:s1.2@50ms#2': `at 0.05 s, instance 2 of ${SERVER} crashed, to start again 5 s later`,
  'deploy:s1@100ms#1': `at 0.1 s, ${SERVER} was deployed anew`,
};
