// A set-up file, which TypeScript may reach before anything imports Vitest.
import 'ws-double/vitest';
import { expect } from 'vitest';

expect(null).toBeOpen();
