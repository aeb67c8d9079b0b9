import 'ws-double/jasmine';
