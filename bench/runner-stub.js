// The little of Jasmine and Jest that jasmine-ws and our adapter need as they load.
export const matchers = {};

globalThis.jasmine = {};
globalThis.expect = { extend: (added) => Object.assign(matchers, added) };
