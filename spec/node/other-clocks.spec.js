import '../clients/other-clocks.spec.js';
