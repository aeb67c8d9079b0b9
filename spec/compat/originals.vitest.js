import WS from 'vitest-websocket-mock';
import { describeWs } from './suites.js';

describe('vitest-websocket-mock', () => describeWs(WS, (theirs) => theirs));
