// The spies of Jasmine, Jest and Vitest, behind one interface.
/* global vi */
function mocker() {
  if (typeof vi !== 'undefined') return vi;
  return typeof jest === 'undefined' ? undefined : jest;
}

/** A spy that calls through. Jasmine restores its spies by itself, after the spec's last hook. */
export function spyOnMember(owner, name) {
  if (mocker()) {
    const spy = mocker().spyOn(owner, name);
    return { count: () => spy.mock.calls.length, restore: () => spy.mockRestore() };
  }
  const spy = spyOn(owner, name).and.callThrough();
  return { count: () => spy.calls.count(), restore() {} };
}

/** Keeps the warnings of each test off the console. Returns the list that holds the running test's. */
export function silenceWarnings() {
  const warnings = [];
  let warn;
  beforeEach(() => {
    warnings.length = 0;
    warn = console.warn;
    console.warn = (text) => warnings.push(text);
  });
  afterEach(() => {
    console.warn = warn;
  });
  return warnings;
}
