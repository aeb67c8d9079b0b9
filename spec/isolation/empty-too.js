// A second file, as only the first makes the forwarders on Node's modules.
it('does nothing', () => {});
