require('ws-double/jasmine');
