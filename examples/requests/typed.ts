// spec/package/types.spec.js compiles this file under strict TypeScript.
import { serve } from 'ws-double';

type Sent = { id: number; type: 'list' } | { id: number; type: 'add'; todo: { title: string } };
type Emitted = { id: number; result: unknown };

const server = serve<Sent, Emitted>('/api', { codec: 'json' });
server.answer({ type: 'add' }, ({ id, todo }) => ({ id, result: todo.title }));
