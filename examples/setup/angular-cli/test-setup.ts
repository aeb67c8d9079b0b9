import 'ws-double/vitest';
