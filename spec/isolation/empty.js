// With only the set-up line, Jest must be able to collect this file's realm.
it('does nothing', () => {});
