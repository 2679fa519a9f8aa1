import type { ReactElement } from 'react';
import 'stowage-client/styles.css';
import { Avatar } from './Avatar';
import { Project } from './Project';

const user = /\buser=([\w-]+)/.exec(document.cookie)?.[1] ?? 'user-1';

function signInAs(name: string): void {
  document.cookie = `user=${name}`;
  location.reload();
}

const App = (): ReactElement => (
  <>
    <h1>Team files</h1>
    <label>
      Signed in as{' '}
      <select value={user} onChange={(event) => signInAs(event.target.value)}>
        <option>user-1</option>
        <option>user-2</option>
      </select>
    </label>
    <Avatar />
    <Project user={user} />
  </>
);

export default App;
