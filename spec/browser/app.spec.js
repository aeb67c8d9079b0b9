import { serveApp } from 'ws-double/app';

describe('serveApp() in a browser', () => {
  it('says what to use', () => {
    expect(() => serveApp('/', {})).toThrowError(/In a browser, use serve\(\)/);
  });
});
