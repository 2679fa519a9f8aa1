import { createServer } from 'node:http';
import express, { type Request } from 'express';
import { tokenRoute, toNodeHandler, type Claims } from 'stowage-client/server';
import * as vite from 'vite';

/** A stand-in for your own sign-in. It believes a cookie, so anyone can be anyone. */
const userOf = (request: Request): string =>
  /\buser=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1] ?? 'user-1';

const tokens = (claimsFor: (user: string) => Claims): express.RequestHandler =>
  toNodeHandler(tokenRoute({ identify: (_, request: Request) => claimsFor(userOf(request)) }));

const app = express();
app.post(
  '/api/stowage/own',
  tokens((sub) => ({ sub, role: 'self' })),
);
app.post(
  '/api/stowage/project',
  tokens((sub) => ({ sub, space: 'project-1', role: 'member' })),
);

const server = createServer(app);
app.use(
  (await vite.createServer({ server: { middlewareMode: true, hmr: { server } } })).middlewares,
);

const port = Number(process.env.PORT ?? 3000);
server.listen(port, '127.0.0.1', () => console.log(`http://127.0.0.1:${port}`));
