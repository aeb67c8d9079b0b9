import WS from 'jest-websocket-mock';
import * as mockSocket from 'mock-socket';
import { describeMockSocket, describeWs } from './suites.js';

describe('mock-socket', () => describeMockSocket(mockSocket, (theirs) => theirs, jest));
describe('jest-websocket-mock', () => describeWs(WS, (theirs) => theirs));
